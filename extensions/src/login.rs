//! A login with a long password.

use crate::login_sec::{LoginSec, LoginSecData, NAMESPACE, Password};
use epp_types::epp::{self, Login};
use epp_types::{Command, Extended, Greeting, LoginError, eppcom::ClId};

impl LoginSec {
    /// The whole command, as [`Login::for_greeting`] makes it, with a password of any length and
    /// with this element's new password and user agent. The greeting must offer this extension.
    ///
    /// # Errors
    ///
    /// As for [`Login::for_greeting`], with this extension among the services.
    #[expect(clippy::type_complexity, reason = "it says what the reply holds")]
    pub fn login(
        self,
        greeting: &Greeting,
        cl_id: ClId,
        pw: Password,
        lang: &str,
        services: &[&str],
    ) -> Result<Command<Extended<Login, ((), Option<LoginSecData>)>>, LoginError> {
        let placeholder = || epp_types::__private::known::<epp::Password>("[LOGIN-SECURITY]");
        let services = [services, &[NAMESPACE]].concat();
        let mut login = Login::for_greeting(greeting, cl_id, placeholder(), lang, &services)?;
        login.new_pw = self.new_pw.is_some().then(placeholder);
        Ok(Command::new(login).extend(self.with_pw(pw)))
    }
}
