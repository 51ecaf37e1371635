//! Structs, with their constructors and setters.

use super::print::{Source, docs, tokens};
use super::{Context, items::debug_impl};
use crate::error::Result;
use crate::plan::{ANY_CONTENT, Item, Member, Role, Ty};
use epp_runtime::tables::UNBOUNDED;
use proc_macro2::TokenStream;
use quote::quote;

/// A parameter of a constructor or a setter.
struct Parameter {
    ty: TokenStream,
    /// The call that turns the argument into the field's type; empty if it has that type.
    conversion: TokenStream,
}

/// What differs from one setter to another.
struct Setter {
    /// The start of its documentation.
    verb: &'static str,
    parameter: TokenStream,
    statement: TokenStream,
}

impl Context<'_> {
    pub(super) fn structure(
        &self,
        item: &Item,
        fields: &[Member],
        source: &mut Source,
    ) -> Result<()> {
        let name = tokens(&item.name);
        let doc = self.item_docs(item);
        let derives = self.derives(item);
        let declarations = fields.iter().map(|field| self.declaration(field));
        source.item(
            quote! { #doc #derives #[non_exhaustive] pub struct #name { #(#declarations),* } },
        )?;

        let constructor = self.constructor(fields);
        let setters = fields.iter().filter_map(|field| self.setter(field));
        source.item(quote! { impl #name { #constructor #(#setters)* } })?;
        if !fields.iter().any(Member::is_required) {
            let default = tokens(&self.prelude("Default", "default"));
            source.item(
                quote! { impl #default for #name { fn default() -> Self { Self::new() } } },
            )?;
        }
        if !item.is_secret && fields.iter().any(|field| self.needs_hiding(field)) {
            let shown = fields.iter().map(|field| {
                let label = &field.name;
                let name = tokens(&field.name);
                if field.is_secret {
                    quote!(.field(#label, &rt::Hidden))
                } else {
                    quote!(.field(#label, &self.#name))
                }
            });
            let label = &item.name;
            source.item(debug_impl(&name, quote!(f.debug_struct(#label) #(#shown)* .finish())))?;
        }

        let roles = [
            (Role::Attribute, "attributes"),
            (Role::OtherAttributes, "other_attributes"),
            (Role::Value, "value"),
            (Role::Mixed, "mixed"),
            (Role::Child, "children"),
        ];
        let groups = roles.into_iter().filter_map(|(role, label)| {
            let names: Vec<_> = fields
                .iter()
                .filter(|field| field.role == role)
                .map(|field| field.name.as_str())
                .collect();
            (!names.is_empty()).then(|| format!("{label}({})", names.join(", ")))
        });
        source.call(
            "sequence",
            &std::iter::once(item.name.clone()).chain(groups).collect::<Vec<_>>(),
        );
        let keys = fields.iter().map(|field| serde_field(field, item));
        source.call(
            "serde_struct",
            &std::iter::once(item.name.clone()).chain(keys).collect::<Vec<_>>(),
        );
        self.finish_complex(item, source);
        Ok(())
    }

    fn declaration(&self, field: &Member) -> TokenStream {
        let mut text = match field.origin.doc.trim() {
            "" => format!("The `{}` attribute.", field.key),
            documented => documented.to_owned(),
        };
        if let Some(default) = field.default.as_ref().filter(|default| !default.is_empty()) {
            let stop = if text.ends_with(['.', '!', '?']) { "" } else { "." };
            text += &format!("{stop} The default is {}.", epp_runtime::report::quote(default));
        }
        let doc = docs(&[&text]);
        let name = tokens(&field.name);
        let ty = tokens(&self.ty(&field.ty));
        quote!(#doc pub #name: #ty)
    }

    /// The parameter for a value of `ty`. Lists and boxes take whatever converts into them.
    fn parameter(&self, ty: &Ty) -> Parameter {
        let exact = tokens(&self.ty(ty));
        let into = tokens(&self.prelude("Into", "convert"));
        if matches!(ty, Ty::Repeated { .. } | Ty::Boxed(_) | Ty::Nillable(_)) {
            Parameter { ty: quote!(impl #into<#exact>), conversion: quote!(.into()) }
        } else {
            Parameter { ty: exact, conversion: quote!() }
        }
    }

    fn constructor(&self, fields: &[Member]) -> TokenStream {
        let mut parameters = Vec::new();
        let initializer = |field: &Member| {
            let name = tokens(&field.name);
            let Parameter { ty, conversion } = self.parameter(&field.ty);
            parameters.extend(field.is_required().then(|| quote!(#name: #ty)));
            let empty = tokens(&match field.ty {
                _ if field.is_required() && conversion.is_empty() => return name,
                _ if field.is_required() => return quote!(#name: #name #conversion),
                _ if let Some(text) = &field.default => return quote!(#name: rt::known(#text)),
                Ty::Repeated { max: 1, .. } => self.prelude("None", "option::Option"),
                Ty::Repeated { max: UNBOUNDED, .. } => {
                    format!("{}::new()", self.prelude("Vec", "vec"))
                }
                _ => format!("{}::default()", self.prelude("Default", "default")),
            });
            quote!(#name: #empty)
        };
        let initializers: Vec<_> = fields.iter().map(initializer).collect();
        let doc = docs(&[if parameters.is_empty() {
            "Makes one with nothing set."
        } else {
            "Makes one from its required parts."
        }]);
        quote! { #doc pub fn new(#(#parameters),*) -> Self { Self { #(#initializers),* } } }
    }

    fn setter(&self, field: &Member) -> Option<TokenStream> {
        let name = tokens(&field.name);
        let some = tokens(&self.prelude("Some", "option::Option"));
        let Setter { verb, parameter, statement } = match &field.ty {
            Ty::Repeated { inner: item, max: UNBOUNDED, .. } => {
                let Parameter { ty, conversion } = self.parameter(item);
                let is_slot = item
                    .item()
                    .is_some_and(|item| self.plan.slots.values().any(|slot| *slot == item));
                if is_slot {
                    Setter {
                        verb: "Adds to",
                        parameter: quote!(element: impl ::epp_types::IntoElement),
                        statement: quote!(self.#name.push(rt::Slot::from_element(element))),
                    }
                } else {
                    Setter {
                        verb: "Adds to",
                        parameter: quote!(value: #ty),
                        statement: quote!(self.#name.push(value #conversion)),
                    }
                }
            }
            _ if field.is_required() => return None,
            Ty::Repeated { inner: item, max: 1, .. } if **item == ANY_CONTENT => Setter {
                verb: "Sets",
                parameter: quote!(),
                statement: quote!(self.#name = #some(xsd::AnyContent::default())),
            },
            Ty::Repeated { inner: item, max: 1, .. } => {
                let Parameter { ty, conversion } = self.parameter(item);
                Setter {
                    verb: "Sets",
                    parameter: quote!(value: #ty),
                    statement: quote!(self.#name = #some(value #conversion)),
                }
            }
            ty => {
                let Parameter { ty, conversion } = self.parameter(ty);
                Setter {
                    verb: "Sets",
                    parameter: quote!(value: #ty),
                    statement: quote!(self.#name = value #conversion),
                }
            }
        };
        let doc = docs(&[&format!("{verb} `{}`.", field.name)]);
        let function = tokens(&format!("with_{}", field.singular));
        let setter = |attributes, function| {
            quote! { #doc #attributes #[must_use] pub fn #function(mut self, #parameter) -> Self { #statement; self } }
        };
        let note = format!("use `with_{}`", field.singular);
        let former = field
            .alias
            .as_ref()
            .map(|alias| setter(quote!(#[deprecated = #note]), tokens(&format!("with_{alias}"))));
        Some(setter(quote!(), function).into_iter().chain(former.into_iter().flatten()).collect())
    }
}

/// A field as `serde_struct!` takes it.
fn serde_field(field: &Member, owner: &Item) -> String {
    let name = &field.name;
    let key = &field.key;
    let secret = if field.is_secret || owner.is_secret { " secret" } else { "" };
    match (&field.default, field.is_required()) {
        (Some(_), _) if field.role == Role::Value => format!("{name} = remark({key:?}){secret}"),
        (Some(text), _) => format!(
            "{name} = preset({key:?}; {}){secret}",
            format!("{text:?}").replace(", ", ",\\x20")
        ),
        (None, true) => format!("{name} = required({key:?}){secret}"),
        (None, false) => format!("{name} = optional({key:?}){secret}"),
    }
}
