//! Writes a plan and its tables as Rust source.

mod constants;
mod items;
mod pairing;
mod print;
mod structs;
mod tables;

pub use constants::constant_names;

use crate::error::Result;
use crate::model::Set;
use crate::output::HEADER;
use crate::plan::{Plan, Ty};
use epp_runtime::tables::UNBOUNDED;
use print::{Source, docs, tokens};
use proc_macro2::TokenStream;
use quote::quote;
use std::{
    cell::RefCell,
    collections::{BTreeMap, BTreeSet},
};

/// The lints to allow in generated code, since the schemas decide what these lints look at.
const ALLOWED: &str = "dead_code, unused_imports, clippy::enum_variant_names, clippy::large_enum_variant, clippy::module_inception, \
    clippy::should_implement_trait, clippy::too_many_arguments, clippy::upper_case_acronyms";

const PRELUDE: &str = "use ::epp_types::__private as rt;\nuse ::epp_types::xsd;\n";

/// What the code of one module needs to know.
struct Context<'a> {
    set: &'a Set,
    plan: &'a Plan,
    statics: &'a tables::Statics,
    module: usize,
    /// The names of its items.
    names: BTreeSet<&'a str>,
    /// The other generated modules that it has named.
    used: RefCell<BTreeSet<&'a str>>,
}

/// Each file's name and text.
pub fn files(set: &Set, plan: &Plan) -> Result<BTreeMap<String, String>> {
    let statics = tables::Statics::new(set);
    let mut files = BTreeMap::new();
    let mut modules: Vec<_> = (0..set.namespaces.len()).collect();
    modules.sort_by_key(|module| {
        (set.namespaces[*module].binding.slots.is_empty(), &set.namespaces[*module].module)
    });
    let context = |module| {
        let names = plan
            .items
            .iter()
            .filter(|item| item.module == module)
            .map(|item| item.name.as_str())
            .collect();
        Context { set, plan, statics: &statics, module, names, used: RefCell::default() }
    };
    for module in modules.iter().copied().filter(|module| !set.namespaces[*module].is_external) {
        let name = &set.namespaces[module].module;
        let types = context(module);
        let tables = context(module);
        let type_source = types.items()?;
        let table_source = tables.tables()?;
        let imports = format!("{PRELUDE}\nuse super::tables::{name} as tables;\n");
        files.insert(
            format!("{name}.rs"),
            format!("{HEADER}\n{imports}{}{type_source}", types.imports()),
        );
        files.insert(
            format!("{name}.tables.rs"),
            format!(
                "{HEADER}\nuse ::epp_types::__private::tables::*;\n{}{table_source}",
                tables.imports()
            ),
        );
    }
    files.insert("mod.rs".to_owned(), format!("{HEADER}{}", context(usize::MAX).root(&modules)?));
    Ok(files)
}

impl<'a> Context<'a> {
    fn root(&self, modules: &[usize]) -> Result<Source> {
        let mut source = Source::default();
        let allowed = tokens(ALLOWED);
        let mut tables = Vec::new();
        let mut schemas = Vec::new();
        for module in modules {
            let namespace = &self.set.namespaces[*module];
            let gate = self.gate(*module);
            let name = tokens(&namespace.module);
            if namespace.is_external {
                schemas.push(quote!(&::epp_types::tables::#name::SCHEMA));
                continue;
            }
            let file = format!("{}.rs", namespace.module);
            let table_file = format!("{}.tables.rs", namespace.module);
            let doc = docs(&[&namespace.doc, &format!("The namespace is `{}`.", namespace.uri)]);
            source.item(quote! { #doc #gate #[allow(#allowed)] #[rustfmt::skip] pub mod #name { include!(#file); } })?;
            tables.push(quote! { #gate pub mod #name { include!(#table_file); } });
            schemas.push(quote!(#gate &tables::#name::SCHEMA));
            if let Some(former) = namespace.former_module.as_deref().map(tokens) {
                let alias = quote! { #[doc(hidden)] #[allow(unused_imports)] pub use self::#name as #former; };
                source.item(alias.clone())?;
                tables.push(alias);
            }
        }
        source.item(quote! { #[doc(hidden)] #[allow(dead_code, missing_docs, unused_imports)] #[rustfmt::skip] pub mod tables { #(#tables)* } })?;
        let doc = docs(&["The schemas of these modules, and those that they refer to."]);
        source.item(quote! { #doc #[allow(dead_code)] #[rustfmt::skip] pub static SCHEMAS: &[&::epp_types::Schema] = &[#(#schemas),*]; })?;
        Ok(source)
    }

    fn imports(&self) -> String {
        self.used.borrow().iter().map(|module| format!("use super::{module};\n")).collect()
    }

    /// The attribute for what needs a module that is behind a feature.
    fn gate(&self, module: usize) -> TokenStream {
        let feature =
            self.set.namespaces[module].binding.feature.as_ref().filter(|_| module != self.module);
        feature.map(|feature| quote!(#[cfg(feature = #feature)])).unwrap_or_default()
    }

    /// The path of `name` in a module; `external` leads to it in `epp-types`.
    fn path(&self, module: usize, external: &str, name: &str) -> String {
        let namespace = &self.set.namespaces[module];
        match namespace {
            _ if module == self.module => name.to_owned(),
            _ if namespace.is_external => format!("{external}::{}::{name}", namespace.module),
            _ if namespace.binding.feature.is_some() => {
                format!("super::{}::{name}", namespace.module)
            }
            _ => {
                self.used.borrow_mut().insert(&namespace.module);
                format!("{}::{name}", namespace.module)
            }
        }
    }

    /// A name of the prelude, in full if a generated item hides it.
    fn prelude(&self, name: &str, home: &str) -> String {
        if self.names.contains(name) { format!("::std::{home}::{name}") } else { name.to_owned() }
    }

    fn ty(&self, ty: &Ty) -> String {
        match ty {
            Ty::Item(item) => self.path(
                self.plan.items[*item].module,
                "::epp_types",
                &self.plan.items[*item].name,
            ),
            Ty::Xsd(name) => format!("xsd::{name}"),
            Ty::Machine(name) => (*name).to_owned(),
            Ty::Boxed(inner) => format!("{}<{}>", self.prelude("Box", "boxed"), self.ty(inner)),
            Ty::Nillable(inner) => format!("xsd::Nillable<{}>", self.ty(inner)),
            Ty::Repeated { inner, min: 0, max: 1 } => {
                format!("{}<{}>", self.prelude("Option", "option"), self.ty(inner))
            }
            Ty::Repeated { inner, min: 0, max: UNBOUNDED } => {
                format!("{}<{}>", self.prelude("Vec", "vec"), self.ty(inner))
            }
            Ty::Repeated { inner, min, max: UNBOUNDED } => {
                format!("xsd::List<{}, {min}>", self.ty(inner))
            }
            Ty::Repeated { inner, min, max } => {
                format!("xsd::List<{}, {min}, {max}>", self.ty(inner))
            }
        }
    }
}
