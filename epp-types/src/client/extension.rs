//! Extensions that know their commands, and what comes back.

use crate::{CommandBody, ReplyData, Schema, Xml, epp::Action};
use std::{convert::Infallible, marker::PhantomData};

/// An extension for commands with the body `B`, for [`Command::extend`](crate::Command::extend).
/// The generator implements it for the `extends` of a binding file.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not extend the command `{B}`",
    note = "its binding file says what it extends; `with_extension` takes any extension"
)]
pub trait Extends<B>: Xml {
    /// The reply's data, where that would otherwise be `D`.
    type Data<D: ReplyData>: ReplyData;
}

/// Stands for the body `B` in a command that has been extended, and whose reply has the data `D`.
#[derive(Debug)]
pub struct Extended<B, D>(Infallible, PhantomData<fn() -> (B, D)>);

impl<B: CommandBody, D: ReplyData> CommandBody for Extended<B, D> {
    type Data = D;

    fn into_action(self) -> Action {
        match self.0 {}
    }

    fn schemas() -> &'static [&'static Schema] {
        B::schemas()
    }

    fn is_body_of(action: &Action) -> bool {
        B::is_body_of(action)
    }
}

#[diagnostic::do_not_recommend]
impl<B, D, E: Extends<B>> Extends<Extended<B, D>> for E {
    type Data<T: ReplyData> = <E as Extends<B>>::Data<T>;
}

/// Pairs an extension with a command, and with the extension of its response if it has one.
#[doc(hidden)]
#[macro_export]
macro_rules! __extends {
    ($name:ident, standard contact $($rest:tt)*) => { $crate::__if_contact!($crate::__extends!($name, $($rest)*);); };
    ($name:ident, standard $core:ident $($rest:tt)*) => { $crate::__extends!($name, $($rest)*); };
    ($name:ident, "login" $($rest:tt)*) => { $crate::__extends!($name, $crate::epp::Login $($rest)*); };
    ($name:ident, "logout" $($rest:tt)*) => { $crate::__extends!($name, $crate::Logout $($rest)*); };
    ($name:ident, "poll" $($rest:tt)*) => { $crate::__extends!($name, $crate::epp::Poll $($rest)*); };
    ($name:ident, "transfer" $body:ty $(, $($rest:tt)*)?) => { $crate::__extends!($name, $crate::Transferring<$body> $(, $($rest)*)?); };
    ($name:ident, $verb:literal $($rest:tt)*) => { $crate::__extends!($name, $($rest)*); };
    ($name:ident, $body:ty) => { $crate::__extends!($name, $body => __D = __D); };
    ($name:ident, $body:ty, $response:ty) => {
        $crate::__extends!($name, $body => __D = (__D, ::core::option::Option<$response>));
    };
    ($name:ident, $body:ty, $response:ty, optional) => {
        $crate::__extends!($name, $body => __D = (::core::option::Option<__D>, ::core::option::Option<$response>));
    };
    ($name:ident, $body:ty => $before:ident = $after:ty) => {
        impl $crate::Extends<$body> for $name {
            type Data<$before: $crate::ReplyData> = $after;
        }
    };
}

/// Keeps an item only if this crate has the module `contact`, which generated code cannot know.
#[cfg(feature = "contact")]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_contact {
    ($item:item) => {
        $item
    };
}

#[cfg(not(feature = "contact"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_contact {
    ($item:item) => {};
}
