//! The address of the store that replicas share.

use std::fmt;

use redis::Client;

use super::values::Written;

/// The address may hold a password, so it is never shown.
#[derive(Clone)]
pub struct StoreAddress {
    url: String,
    client: Client,
}

impl StoreAddress {
    pub fn read(value: Written<'_>) -> Result<Self, String> {
        let (scheme, _) = value.text.split_once("://").unwrap_or_default();
        if matches!(scheme, "rediss" | "valkeys") && value.text.ends_with("#insecure") {
            return Err(
                "cannot skip the check of the TLS certificate; name the file of a private \
                        CA in SSL_CERT_FILE"
                    .to_owned(),
            );
        }
        let client = Client::open(value.text).ok();
        let client = client.filter(|_| matches!(scheme, "redis" | "rediss" | "valkey" | "valkeys"));
        Ok(Self {
            url: value.text.to_owned(),
            client: client.ok_or(
                "must be a URL such as redis://:PASSWORD@HOST:6379/0, with any of @ : / # ? in the \
                 password percent-encoded",
            )?,
        })
    }

    pub fn client(&self) -> Client {
        self.client.clone()
    }
}

impl PartialEq for StoreAddress {
    fn eq(&self, other: &Self) -> bool {
        self.url == other.url
    }
}

impl fmt::Debug for StoreAddress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("StoreAddress")
    }
}
