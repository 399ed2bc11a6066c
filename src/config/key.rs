//! The name and help text of a setting.

#[derive(Debug, Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    pub value_name: &'static str,
    /// This is empty for a setting without a default.
    pub default: &'static str,
    pub help: &'static str,
}

impl Key {
    pub fn flag(&self) -> String {
        self.name.replace('_', "-")
    }

    pub fn variable(&self) -> String {
        format!("HAILWAY_{}", self.name.to_uppercase())
    }

    /// A secret has no flag, since other users of the machine can read a command line.
    pub fn is_secret(&self) -> bool {
        self.value_name == "SECRET"
    }
}
