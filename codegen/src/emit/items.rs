//! The items of one module.

use super::print::{Source, docs, tokens};
use super::{Context, constants::constants};
use crate::error::Result;
use crate::plan::{ANY_CONTENT, Item, Member, Shape, Ty};
use epp_runtime::tables::Simple;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

impl Context<'_> {
    pub(super) fn items(&self) -> Result<Source> {
        let mut source = Source::default();
        let doc = docs(&["The namespace of this module's elements."]);
        let uri = &self.set.namespaces[self.module].uri;
        source.item(quote! { #doc pub const NAMESPACE: &str = #uri; })?;
        for item in self.plan.items.iter().filter(|item| item.module == self.module) {
            match &item.shape {
                Shape::Text | Shape::Restricted(_) => self.newtype(item, &mut source)?,
                Shape::Enumeration(values) => self.enumeration(item, values, &mut source)?,
                Shape::Struct(fields) => self.structure(item, fields, &mut source)?,
                Shape::Wrapper(inner) => self.wrapper(item, inner, &mut source)?,
                Shape::Choice(_) | Shape::Slot(_) | Shape::Derived(_) => {
                    self.alternatives(item, &mut source)?
                }
            }
            if let Some(global) = item.global {
                source.call(
                    "global",
                    &[item.name.clone(), format!("tables::{}", self.statics.elements[global])],
                );
                self.extension(item, global, &mut source);
                self.command(item, global, &mut source)?;
            }
        }
        Ok(source)
    }

    /// The path of an item's table.
    fn table(&self, item: &Item) -> String {
        item.ty.map(|ty| self.table_from_item(ty)).unwrap_or_default()
    }

    fn facets(&self, item: &Item) -> Option<&'static Simple> {
        Some(self.set.simple_table(item.ty?)?.simple())
    }

    /// The documentation: the schema's, or else where it comes from, and then the limits.
    pub(super) fn item_docs(&self, item: &Item) -> TokenStream {
        let fallback = format!("`{}` of the schema.", item.origin.path);
        let limits = self
            .facets(item)
            .filter(|_| !matches!(item.shape, Shape::Enumeration(_)))
            .map(|facets| format!("Allowed: {}.", facets.describe()));
        let secret =
            if item.is_secret { "It is secret: `Debug` and errors do not show it." } else { "" };
        docs(&[
            if item.origin.doc.trim().is_empty() { &fallback } else { &item.origin.doc },
            &limits.unwrap_or_default(),
            secret,
        ])
    }

    /// Whether a member needs a `Debug` written for it, since its type would show a secret.
    pub(super) fn needs_hiding(&self, member: &Member) -> bool {
        member.is_secret && !member.ty.item().is_some_and(|item| self.plan.items[item].is_secret)
    }

    /// The derives of a struct or an enum with data.
    pub(super) fn derives(&self, item: &Item) -> TokenStream {
        let is_plain =
            !item.is_secret && !item.shape.members().iter().any(|member| self.needs_hiding(member));
        let debug = is_plain.then(|| quote!(Debug,));
        quote!(#[derive(#debug Clone, PartialEq, Eq, Hash)])
    }

    /// What a struct or an enum with data needs after the macro that binds it.
    pub(super) fn finish_complex(&self, item: &Item, source: &mut Source) {
        if item.ty.is_some() && item.global.is_none() {
            source.call("typed", &[item.name.clone(), self.table(item)]);
        }
        if item.is_secret {
            source.call("hidden", std::slice::from_ref(&item.name));
        }
    }

    fn newtype(&self, item: &Item, source: &mut Source) -> Result<()> {
        let name = tokens(&item.name);
        let doc = self.item_docs(item);
        let inner = if let Shape::Restricted(inner) = &item.shape { Some(inner) } else { None };
        let field = tokens(&inner.map_or("rt::Str".to_owned(), |inner| self.ty(inner)));
        let debug = (!item.is_secret).then(|| quote!(Debug,));
        let copy = matches!(inner, Some(Ty::Machine(_))).then(|| quote!(Copy,));
        source.item(quote! {
            #doc
            #[derive(#debug Clone, #copy PartialEq, Eq, PartialOrd, Ord, Hash)]
            pub struct #name(#field);
        })?;
        let constants =
            self.facets(item).map(|facets| constants(facets, inner)).unwrap_or_default();
        if !constants.is_empty() {
            let constants = constants.into_iter().map(|constant| constant.declaration);
            source.item(quote! { impl #name { #(#constants)* } })?;
        }
        let arguments = [
            Some(item.name.clone()),
            inner.map(|inner| self.ty(inner)),
            Some(self.table(item)),
            item.is_secret.then(|| if item.keeps_display { "hidden" } else { "secret" }.to_owned()),
        ];
        source.call(
            if inner.is_some() { "restricted" } else { "text" },
            &arguments.into_iter().flatten().collect::<Vec<_>>(),
        );
        Ok(())
    }

    fn enumeration(&self, item: &Item, values: &[Member], source: &mut Source) -> Result<()> {
        let name = tokens(&item.name);
        let doc = self.item_docs(item);
        let variants = values.iter().map(|value| {
            let doc = docs(&[format!(
                "{}: {}",
                epp_runtime::report::quote(&value.key),
                value.origin.doc.trim()
            )
            .trim_end_matches(": ")]);
            let name = tokens(&value.name);
            quote!(#doc #name)
        });
        let unlisted =
            docs(&["A value that the schema does not list. Only lenient reading gives it."]);
        source.item(quote! {
            #doc
            #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
            #[non_exhaustive]
            pub enum #name { #(#variants,)* #unlisted Unlisted(xsd::Unlisted) }
        })?;
        let pairs = values.iter().map(|value| {
            format!(
                "{} = {}",
                value.name,
                Literal::string(&value.key).to_string().replace(", ", ",\\x20")
            )
        });
        source.call(
            "enumeration",
            &[item.name.clone(), self.table(item)].into_iter().chain(pairs).collect::<Vec<_>>(),
        );
        Ok(())
    }

    fn wrapper(&self, item: &Item, inner: &Ty, source: &mut Source) -> Result<()> {
        let name = tokens(&item.name);
        let doc = self.item_docs(item);
        let derives = self.derives(item);
        let field = tokens(&self.ty(inner));
        let guard =
            item.is_secret.then(|| quote!(#[serde(deserialize_with = "rt::deserialize_secret")]));
        source.item(quote! { #doc #derives #[derive(rt::serde::Serialize, rt::serde::Deserialize)] #[serde(crate = "rt::serde", transparent)] pub struct #name(#guard pub #field); })?;
        source.call("wrapper", &[item.name.clone(), self.ty(inner)]);
        self.finish_complex(item, source);
        Ok(())
    }

    fn alternatives(&self, item: &Item, source: &mut Source) -> Result<()> {
        let name = tokens(&item.name);
        let doc = self.item_docs(item);
        let derives = self.derives(item);
        let members = item.shape.members();
        let is_slot = matches!(item.shape, Shape::Slot(_));
        let gate = |member: &Member| {
            if is_slot { self.gate(member.origin.namespace) } else { TokenStream::new() }
        };
        let variants = members.iter().map(|member| {
            let fallback = format!("`{}`", member.key);
            let doc = docs(&[if member.origin.doc.trim().is_empty() {
                &fallback
            } else {
                &member.origin.doc
            }]);
            let gate = gate(member);
            let name = tokens(&member.name);
            let ty = tokens(&self.ty(&member.ty));
            let hidden = member.alias.as_ref().filter(|_| is_slot).map(|_| quote!(#[doc(hidden)]));
            quote!(#doc #gate #hidden #name(#ty))
        });
        let other = is_slot.then(|| {
            let doc = docs(&["Any other element, kept whole."]);
            quote!(#doc Other(xsd::RawElement))
        });
        source.item(
            quote! { #doc #derives #[non_exhaustive] pub enum #name { #(#variants,)* #other } },
        )?;
        self.flag_constructors(item, source)?;
        self.accessors(item, source)?;
        if !item.is_secret && members.iter().any(|member| self.needs_hiding(member)) {
            let arms = members.iter().map(|member| {
                let label = &member.name;
                let variant = tokens(&member.name);
                if member.is_secret {
                    quote!(Self::#variant(_) => f.debug_tuple(#label).field(&rt::Hidden).finish())
                } else {
                    quote!(Self::#variant(value) => f.debug_tuple(#label).field(value).finish())
                }
            });
            source.item(debug_impl(&name, quote!(match self { #(#arms),* })))?;
        }
        let gate = |member: &Member| {
            let feature = self.set.namespaces[member.origin.namespace].binding.feature.as_ref();
            feature
                .filter(|_| !gate(member).is_empty())
                .map(|feature| format!("#[cfg(feature = {feature:?})] "))
                .unwrap_or_default()
        };
        let argument = |(index, member): (usize, &Member)| match item.shape {
            Shape::Slot(_) => {
                format!(
                    "{}{}({})",
                    gate(member),
                    member.name,
                    member.ty.item().map(|item| self.ty(&Ty::Item(item))).unwrap_or_default()
                )
            }
            Shape::Derived(_) => format!(
                "{}({})",
                member.name,
                self.static_from_item(member.origin.namespace, "NAMESPACE")
            ),
            _ => format!("{} = {index}", member.name),
        };
        let binder = if is_slot {
            "slot"
        } else if matches!(item.shape, Shape::Derived(_)) {
            "derived"
        } else {
            "choice"
        };
        source.call(
            binder,
            &std::iter::once(item.name.clone())
                .chain(members.iter().enumerate().map(argument))
                .collect::<Vec<_>>(),
        );
        let key = |member: &Member| {
            let secret = if member.is_secret || item.is_secret { " secret" } else { "" };
            format!("{}{} = {:?}{secret}", gate(member), member.name, member.key)
        };
        let keys = members.iter().map(key).chain(is_slot.then(|| "Other = \"raw\"".to_owned()));
        source.call(
            "serde_enum",
            &std::iter::once(item.name.clone()).chain(keys).collect::<Vec<_>>(),
        );
        self.verb(item, source);
        self.finish_complex(item, source);
        Ok(())
    }

    /// A variant that keeps a misleading name from the first release is hidden, and gets an accessor.
    fn accessors(&self, item: &Item, source: &mut Source) -> Result<()> {
        let accessor = |member: &Member| {
            let function = tokens(&format!("as_{}", member.alias.as_ref()?));
            let variant = tokens(&member.name);
            let option = tokens(&self.prelude("Option", "option"));
            let ty = tokens(&self.ty(&Ty::Item(member.ty.item()?)));
            let doc = docs(&[&format!(
                "The element, if it is the standard's {}. `into` makes one.",
                member.origin.doc
            )]);
            let some = tokens(&self.prelude("Some", "option::Option"));
            let none = tokens(&self.prelude("None", "option::Option"));
            Some(
                quote! { #doc pub fn #function(&self) -> #option<&#ty> { if let Self::#variant(element) = self { #some(element) } else { #none } } },
            )
        };
        let name = tokens(&item.name);
        let accessors: Vec<_> = item.shape.members().iter().filter_map(accessor).collect();
        if accessors.is_empty() {
            Ok(())
        } else {
            source.item(quote! { impl #name { #(#accessors)* } })
        }
    }

    /// An alternative that is only a flag can be made without its content.
    fn flag_constructors(&self, item: &Item, source: &mut Source) -> Result<()> {
        let constructor = |member: &Member| {
            let doc = docs(&[&format!("An empty `<{}>`.", member.key)]);
            let function = tokens(&crate::names::field(&member.singular));
            let variant = tokens(&member.name);
            quote! { #doc pub fn #function() -> Self { Self::#variant(xsd::AnyContent::default()) } }
        };
        let constructors: Vec<_> = item
            .shape
            .members()
            .iter()
            .filter(|member| member.ty == ANY_CONTENT)
            .map(constructor)
            .collect();
        let name = tokens(&item.name);
        if constructors.is_empty() {
            Ok(())
        } else {
            source.item(quote! { impl #name { #(#constructors)* } })
        }
    }
}

pub(super) fn debug_impl(name: &TokenStream, body: TokenStream) -> TokenStream {
    quote! {
        impl ::std::fmt::Debug for #name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result { #body }
        }
    }
}
