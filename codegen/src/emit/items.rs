//! The items of one module.

use super::Context;
use super::print::{Source, docs, tokens};
use crate::error::Result;
use crate::plan::{ANY_CONTENT, Item, Member, Shape, Ty};
use epp_runtime::tables::{Simple, UNBOUNDED};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use std::ops::Bound;

impl Context<'_> {
    pub(super) fn items(&self) -> Result<Source> {
        let mut source = Source::default();
        let (doc, uri) = (
            docs(&["The namespace of this module's elements."]),
            &self.set.namespaces[self.module].uri,
        );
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

    /// The derives and the serde options of a struct or an enum with data.
    pub(super) fn derives(&self, item: &Item, options: TokenStream) -> TokenStream {
        let debug = (!item.is_secret
            && !item.shape.members().iter().any(|member| self.needs_hiding(member)))
        .then(|| quote!(Debug,));
        quote! {
            #[derive(#debug Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
            #[serde(crate = "rt::serde" #options)]
        }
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
        let (name, doc) = (tokens(&item.name), self.item_docs(item));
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
            let constants = constants.into_iter().map(|(_, constant)| constant);
            source.item(quote! { impl #name { #(#constants)* } })?;
        }
        let arguments = [
            Some(item.name.clone()),
            inner.map(|inner| self.ty(inner)),
            Some(self.table(item)),
            item.is_secret.then(|| "secret".to_owned()),
        ];
        source.call(
            if inner.is_some() { "restricted" } else { "text" },
            &arguments.into_iter().flatten().collect::<Vec<_>>(),
        );
        Ok(())
    }

    fn enumeration(&self, item: &Item, values: &[Member], source: &mut Source) -> Result<()> {
        let (name, doc) = (tokens(&item.name), self.item_docs(item));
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
        let (name, doc, derives, field) = (
            tokens(&item.name),
            self.item_docs(item),
            self.derives(item, quote!(, transparent)),
            tokens(&self.ty(inner)),
        );
        let guard =
            item.is_secret.then(|| quote!(#[serde(deserialize_with = "rt::deserialize_secret")]));
        source.item(quote! { #doc #derives pub struct #name(#guard pub #field); })?;
        source.call("wrapper", &[item.name.clone(), self.ty(inner)]);
        self.finish_complex(item, source);
        Ok(())
    }

    fn alternatives(&self, item: &Item, source: &mut Source) -> Result<()> {
        let (name, doc, derives, members) = (
            tokens(&item.name),
            self.item_docs(item),
            self.derives(item, quote!()),
            item.shape.members(),
        );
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
            let (gate, key, name, ty) =
                (gate(member), &member.key, tokens(&member.name), tokens(&self.ty(&member.ty)));
            let guard = (member.is_secret || item.is_secret)
                .then(|| quote!(, deserialize_with = "rt::deserialize_secret"));
            quote!(#doc #gate #[serde(rename = #key #guard)] #name(#ty))
        });
        let other = is_slot.then(|| {
            let doc = docs(&["Any other element, kept whole."]);
            quote!(#doc #[serde(rename = "raw")] Other(xsd::RawElement))
        });
        source.item(
            quote! { #doc #derives #[non_exhaustive] pub enum #name { #(#variants,)* #other } },
        )?;
        self.flag_constructors(item, source)?;
        if !item.is_secret && members.iter().any(|member| self.needs_hiding(member)) {
            let arms = members.iter().map(|member| {
                let (label, variant) = (&member.name, tokens(&member.name));
                let (binding, shown) = if member.is_secret {
                    (quote!(_), quote!(&rt::Hidden))
                } else {
                    (quote!(value), quote!(value))
                };
                quote!(Self::#variant(#binding) => f.debug_tuple(#label).field(#shown).finish())
            });
            source.item(debug_impl(&name, quote!(match self { #(#arms),* })))?;
        }
        let argument = |(index, member): (usize, &Member)| match item.shape {
            Shape::Slot(_) => {
                let gate = self.set.namespaces[member.origin.namespace]
                    .binding
                    .feature
                    .as_ref()
                    .filter(|_| !gate(member).is_empty());
                let gate = gate
                    .map(|feature| format!("#[cfg(feature = {feature:?})] "))
                    .unwrap_or_default();
                format!(
                    "{gate}{}({})",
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
        self.finish_complex(item, source);
        Ok(())
    }

    /// An alternative that is only a flag can be made without its content.
    fn flag_constructors(&self, item: &Item, source: &mut Source) -> Result<()> {
        let constructor = |member: &Member| {
            let (doc, function, variant) = (
                docs(&[&format!("An empty `<{}>`.", member.key)]),
                tokens(&crate::plan::names::field(&member.singular)),
                tokens(&member.name),
            );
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

    /// Pairs a command with its verb and its response.
    fn command(&self, item: &Item, global: usize, source: &mut Source) -> Result<()> {
        let element = &self.set.elements[global];
        let verb = self
            .set
            .envelope()
            .and_then(|envelope| self.plan.slots.get(&(envelope, element.slot.clone())));
        let (Some(command), Some(verb)) =
            (self.set.namespaces[self.module].binding.commands.get(&element.name), verb)
        else {
            return Ok(());
        };
        let is_response = |index: &usize| {
            self.set.elements[*index].origin.namespace == self.module
                && command.response.as_ref() == Some(&self.set.elements[*index].name)
        };
        let data = self
            .plan
            .globals
            .iter()
            .find(|(index, _)| is_response(index))
            .map_or("()", |(_, item)| &self.plan.items[*item].name);
        let (name, verb, data) =
            (tokens(&item.name), tokens(&self.ty(&Ty::Item(*verb))), tokens(data));
        source.item(quote! { impl ::epp_types::ObjectCommand for #name { type Verb = #verb; type Data = #data; } })
    }
}

pub(super) fn debug_impl(name: &TokenStream, body: TokenStream) -> TokenStream {
    quote! {
        impl ::std::fmt::Debug for #name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result { #body }
        }
    }
}

pub fn constant_names(facets: &Simple, inner: Option<&Ty>) -> Vec<&'static str> {
    constants(facets, inner).into_iter().map(|(name, _)| name).collect()
}

/// A type's limits as constants, each with its name.
fn constants(facets: &Simple, inner: Option<&Ty>) -> Vec<(&'static str, TokenStream)> {
    let constant = |label: &'static str, doc: &str, ty: &str, value: String| {
        let (name, doc, ty, value) = (tokens(label), docs(&[doc]), tokens(ty), tokens(&value));
        (label, quote! { #doc pub const #name: #ty = #value; })
    };
    let count = |name, doc, count: usize, none: usize| {
        (count != none).then(|| constant(name, doc, "usize", count.to_string()))
    };
    let text = |name, doc, text: &str| {
        constant(name, doc, "&'static str", Literal::string(text).to_string())
    };
    let bound = |names: [&'static str; 2],
                 docs: [&'static str; 2],
                 bound: Bound<&str>,
                 step: i128| match (bound, inner) {
        (Bound::Included(limit) | Bound::Excluded(limit), Some(Ty::Machine(ty))) => {
            let step = if matches!(bound, Bound::Excluded(_)) { step } else { 0 };
            limit
                .parse::<i128>()
                .ok()
                .map(|limit| constant(names[0], docs[0], ty, (limit + step).to_string()))
        }
        (Bound::Included(limit), _) => Some(text(names[0], docs[0], limit)),
        (Bound::Excluded(limit), _) => Some(text(names[1], docs[1], limit)),
        (Bound::Unbounded, _) => None,
    };
    // These exist without their facets too, so that lifting a limit breaks no code.
    let has_length = facets.has_length();
    let longest = if facets.length.1 == UNBOUNDED {
        "usize::MAX".to_owned()
    } else {
        facets.length.1.to_string()
    };
    let patterns = format!(
        "&{:?}",
        facets.patterns.iter().map(|pattern| pattern.source()).collect::<Vec<_>>()
    );
    let constants = [
        has_length.then(|| {
            constant("MIN_LENGTH", "The least length.", "usize", facets.length.0.to_string())
        }),
        has_length.then(|| constant("MAX_LENGTH", "The greatest length.", "usize", longest)),
        bound(["MIN", "ABOVE"], ["The least value.", "Each value is above this."], facets.min, 1),
        bound(
            ["MAX", "BELOW"],
            ["The greatest value.", "Each value is below this."],
            facets.max,
            -1,
        ),
        count("TOTAL_DIGITS", "The most digits.", facets.digits.0, UNBOUNDED),
        count("FRACTION_DIGITS", "The most digits after the point.", facets.digits.1, UNBOUNDED),
        inner.is_none().then(|| {
            constant(
                "PATTERNS",
                "The XML Schema patterns that it matches.",
                "&'static [&'static str]",
                patterns,
            )
        }),
    ];
    constants.into_iter().flatten().collect()
}
