//! The secrets that open one group of routes.

use std::fmt;

use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

use super::values::{self, Written};

/// A set can be required and yet empty, and then it lets nobody in.
#[derive(Debug, Clone, PartialEq)]
pub struct KeySet {
    secrets: Vec<Secret>,
    is_required: bool,
}

impl KeySet {
    pub(super) fn read_one(value: Written<'_>) -> Result<Self, String> {
        Ok(Self {
            secrets: Vec::from_iter(secret(value)?),
            is_required: value.is_given,
        })
    }

    pub(super) fn read_list(value: Written<'_>) -> Result<Self, String> {
        Ok(Self {
            secrets: values::list(secret)(value)?.into_iter().flatten().collect(),
            is_required: value.is_given,
        })
    }

    pub fn is_required(&self) -> bool {
        self.is_required
    }

    pub fn refuses_all(&self) -> bool {
        self.is_required && self.secrets.is_empty()
    }

    pub fn contains(&self, offered: &[u8]) -> bool {
        self.secrets.contains(&Secret::new(offered))
    }

    /// Takes the secrets of `new`. A set that was required stays so, even if none are left.
    pub fn replace(&mut self, new: &Self) {
        self.secrets.clone_from(&new.secrets);
        self.is_required |= new.is_required;
    }
}

/// Commas and spaces alone are what a template leaves of missing secrets, so they are no secret.
fn secret(value: Written<'_>) -> Result<Option<Secret>, String> {
    if value.text.chars().all(|c| c == ',' || c.is_whitespace()) {
        return Ok(None);
    }
    if value.text.contains(char::is_control) {
        return Err("must be one line of text".to_owned());
    }
    Ok(Some(Secret::new(value.text.as_bytes())))
}

/// A token or key. Only its hash is kept, so it cannot be logged and its length does not show
/// in the time that a comparison takes.
#[derive(Clone)]
struct Secret([u8; 32]);

impl Secret {
    fn new(bytes: &[u8]) -> Self {
        Self(Sha256::digest(bytes).into())
    }
}

impl PartialEq for Secret {
    fn eq(&self, other: &Self) -> bool {
        self.0.ct_eq(&other.0).into()
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Secret")
    }
}
