//! How much of a domain an info response shows (RFC 5731 3.1.2).

use crate::domain::{Hosts, InfData};

impl InfData {
    /// For a server: keeps only the hosts that an info command's `hosts` attribute asks for.
    #[must_use]
    pub fn showing_hosts(mut self, hosts: &Hosts) -> Self {
        if matches!(hosts, Hosts::Subordinate | Hosts::None) {
            self.ns = None;
        }
        if matches!(hosts, Hosts::Delegated | Hosts::None) {
            self.hosts.clear();
        }
        self
    }

    /// For a server: what a client may see that is not the sponsor and has given no valid auth info.
    ///
    /// The auth info goes, as the RFC demands. So do the registrant, the contacts, the subordinate
    /// hosts, and who has created and last updated the domain. What a public lookup shows stays.
    #[must_use]
    pub fn for_stranger(mut self) -> Self {
        self.auth_info = None;
        self.registrant = None;
        self.contacts.clear();
        self.hosts.clear();
        self.cr_id = None;
        self.up_id = None;
        self
    }
}
