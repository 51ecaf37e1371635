//! A namespace's tables as statics. `memory_tables` makes the same calls at run time.

use super::Context;
use super::print::{Source, tokens};
use crate::error::Result;
use crate::model::{
    Admits, Attribute, Complex, Derivation, Element, Particle, Set, Simple, Term, TypeRef,
    Wildcard, builtin_static,
};
use crate::names::{self, Taken};
use epp_runtime::secrets::looks_secret;
use epp_runtime::tables::{self, Key, Paths, Pattern, UNBOUNDED};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use std::ops::Bound;

/// The names of the statics. They come from the schema's names alone, since bindings that a user
/// has checked in refer to those of `epp-types`.
pub struct Statics {
    pub types: Vec<String>,
    pub elements: Vec<String>,
}

impl Statics {
    pub fn new(set: &Set) -> Self {
        let mut taken = vec![Taken::default(); set.namespaces.len()];
        let mut name = |namespace: usize, path: &str, suffix: &str| {
            let name = names::constant(path);
            names::unique(
                &mut taken[namespace],
                [format!("{}_{suffix}", name.trim_end_matches('_').trim_end_matches("_TYPE"))],
            )
        };
        let types =
            set.types.iter().map(|ty| name(ty.origin.namespace, &ty.origin.path, "TYPE")).collect();
        Self {
            types,
            elements: set
                .elements
                .iter()
                .map(|element| name(element.origin.namespace, &element.name, "ELEMENT"))
                .collect(),
        }
    }
}

fn count(count: usize) -> TokenStream {
    tokens(&if count == UNBOUNDED { "UNBOUNDED".to_owned() } else { count.to_string() })
}

fn numbers<T: Copy + Into<u64>>(numbers: &[T]) -> TokenStream {
    let numbers = numbers.iter().map(|number| Literal::u64_unsuffixed((*number).into()));
    quote!(&[#(#numbers),*])
}

/// The call `.method()`, which sets a flag.
fn flag(method: &str) -> TokenStream {
    tokens(&format!(".{method}()"))
}

/// A call of the method that sets this bound.
fn bound(bound: Bound<&str>, inclusive: &str, exclusive: &str) -> Option<TokenStream> {
    let call = |method: &str, limit: &str| {
        let method = tokens(method);
        quote!(.#method(#limit))
    };
    match bound {
        Bound::Included(limit) => Some(call(inclusive, limit)),
        Bound::Excluded(limit) => Some(call(exclusive, limit)),
        Bound::Unbounded => None,
    }
}

fn block(bits: u8) -> Option<TokenStream> {
    let names = [
        (tables::EXTENSION, "EXTENSION"),
        (tables::RESTRICTION, "RESTRICTION"),
        (tables::SUBSTITUTION, "SUBSTITUTION"),
    ];
    let names: Vec<_> = names
        .into_iter()
        .filter(|(bit, _)| bits & bit != 0)
        .map(|(_, name)| tokens(name))
        .collect();
    (bits != 0).then(|| quote!(.block(#(#names)|*)))
}

fn wildcard(wildcard: &Wildcard) -> TokenStream {
    let namespaces = match &wildcard.namespaces {
        Admits::Any => quote!(Any),
        Admits::Other(excluded) => quote!(Other(#excluded)),
        Admits::Only(listed) => quote!(Only(&[#(#listed),*])),
    };
    let process = tokens(&format!("{:?}", wildcard.process));
    quote!(Wildcard::new(Namespaces::#namespaces, Process::#process))
}

fn paths(paths: Paths) -> TokenStream {
    let paths = paths.iter().map(|steps| {
        steps.iter().map(|step| tokens(&format!("Step::{step:?}"))).collect::<Vec<_>>()
    });
    quote!(&[#(&[#(#paths),*]),*])
}

fn key(key: &Key) -> TokenStream {
    let name = key.name;
    let selector = paths(key.selector);
    let fields = key.fields.iter().map(|field| paths(field));
    let kind = tokens(&format!("{:?}", key.kind));
    quote!(Key { name: #name, kind: KeyKind::#kind, selector: #selector, fields: &[#(#fields),*] })
}

fn pattern(name: &TokenStream, pattern: &Pattern) -> TokenStream {
    let source = pattern.source();
    let (starts, classes, width, rows, ops) = pattern.parts();
    let starts = numbers(starts);
    let classes = numbers(classes);
    let width = count(width);
    let rows = numbers(rows);
    let ops = ops.iter().map(|op| tokens(&format!("Op::{op:?}")));
    quote! { pub static #name: Pattern = Pattern::new(#source, #starts, #classes, #width, #rows, &[#(#ops),*]); }
}

impl Context<'_> {
    /// A reference to a static, from a module of tables.
    fn reference(&self, namespace: usize, name: &str) -> TokenStream {
        tokens(&format!("&{}", self.path(namespace, "::epp_types::tables", name)))
    }

    /// The path of a static, from a module of types.
    pub(super) fn static_from_item(&self, namespace: usize, name: &str) -> String {
        match &self.set.namespaces[namespace] {
            _ if namespace == self.module => format!("tables::{name}"),
            home if home.is_external => format!("::epp_types::tables::{}::{name}", home.module),
            home => format!("super::tables::{}::{name}", home.module),
        }
    }

    pub(super) fn table_from_item(&self, ty: TypeRef) -> String {
        match ty {
            TypeRef::Builtin(index) => format!("rt::tables::builtin::{}", builtin_static(index)),
            TypeRef::Defined(index) => self.static_from_item(
                self.set.types[index].origin.namespace,
                &self.statics.types[index],
            ),
        }
    }

    fn type_table(&self, ty: TypeRef) -> TokenStream {
        match ty {
            TypeRef::Builtin(index) => tokens(&format!("&builtin::{}", builtin_static(index))),
            TypeRef::Defined(index) => {
                self.reference(self.set.types[index].origin.namespace, &self.statics.types[index])
            }
        }
    }

    fn global_table(&self, index: usize) -> TokenStream {
        self.reference(self.set.elements[index].origin.namespace, &self.statics.elements[index])
    }

    pub(super) fn tables(&self) -> Result<Source> {
        let set = self.set;
        let mut source = Source::default();
        let mut patterns = Vec::new();
        let namespace = &set.namespaces[self.module];
        let uri = &namespace.uri;
        let prefix = &namespace.prefix;
        let mapping = &namespace.binding.mapping;
        let secrets = &namespace.secrets;
        let mapping = (!mapping.is_empty()).then(|| quote!(.mapping(#mapping)));
        let secrets = (!secrets.is_empty()).then(|| quote!(.secrets(&[#(#secrets),*])));
        source.item(quote! { pub static NAMESPACE: Namespace = Namespace::new(#uri, #prefix) #mapping #secrets; })?;

        let elements = || {
            (0..set.elements.len())
                .filter(|index| set.elements[*index].origin.namespace == self.module)
        };
        let types = || {
            (0..set.types.len()).filter(|index| set.types[*index].origin.namespace == self.module)
        };
        let globals = elements().map(|index| self.global_table(index));
        let attributes = set
            .attributes
            .iter()
            .filter(|attribute| attribute.origin.namespace == self.module)
            .map(|attribute| self.attribute(attribute));
        let filler = (!namespace.is_given).then(|| quote!(.filler(true)));
        let named = types()
            .filter(|index| !set.types[*index].name.is_empty())
            .map(|index| self.type_table(TypeRef::Defined(index)));
        source.item(quote! { pub static SCHEMA: Schema = Schema::new(&NAMESPACE, &[#(#globals),*], &[#(#attributes),*], &[#(#named),*]) #filler; })?;

        for index in elements() {
            let name = tokens(&self.statics.elements[index]);
            let element = self.element(&set.elements[index]);
            source.item(quote! { pub static #name: Element = #element; })?;
        }
        for index in types() {
            let ty = TypeRef::Defined(index);
            let name = tokens(&self.statics.types[index]);
            let table = match (set.simple(ty), set.complex(ty)) {
                (Some(simple), _) => self.simple(index, simple, &mut patterns),
                (_, complex) => complex
                    .map(|complex| self.complex(&set.types[index].name, complex))
                    .unwrap_or_default(),
            };
            source.item(quote! { pub static #name: Type = #table; })?;
        }
        patterns.into_iter().try_for_each(|pattern| source.item(pattern))?;
        Ok(source)
    }

    /// Spells the facets that differ from the base's, and adds to the `patterns` that it needs.
    fn simple(
        &self,
        index: usize,
        simple: &Simple,
        patterns: &mut Vec<TokenStream>,
    ) -> TokenStream {
        let name = &self.set.types[index].name;
        let facets = simple.table.simple();
        let base = match &simple.derivation {
            Derivation::Restriction(base) => *base,
            Derivation::List(item) => {
                let item = self.type_table(*item);
                return quote!(Type::Simple(list(#name, #item)));
            }
            Derivation::Union(members) => {
                let members = members.iter().map(|member| self.type_table(*member));
                return quote!(Type::Simple(union(#name, &[#(#members),*])));
            }
        };
        let base_table = self.type_table(base);
        let mut table = quote!(restrict(#name, #base_table));
        let base = self.set.simple_table(base).map_or(facets, tables::Type::simple);
        if facets.white_space != base.white_space {
            table.extend(tokens(&format!(".white_space(WhiteSpace::{:?})", facets.white_space)));
        }
        for (method, limits, inherited) in
            [("length", facets.length, base.length), ("digits", facets.digits, base.digits)]
        {
            if limits != inherited {
                let (first, second) = limits;
                table.extend(tokens(&format!(".{method}({}, {})", count(first), count(second))));
            }
        }
        if facets.min != base.min {
            table.extend(bound(facets.min, "at_least", "above"));
        }
        if facets.max != base.max {
            table.extend(bound(facets.max, "at_most", "below"));
        }
        if facets.patterns.len() != base.patterns.len() {
            let names: Vec<_> = (1..=facets.patterns.len())
                .map(|number| tokens(&format!("{}_PATTERN_{number}", self.statics.types[index])))
                .collect();
            patterns.extend(
                names.iter().zip(facets.patterns).map(|(name, compiled)| pattern(name, compiled)),
            );
            table.extend(quote!(.patterns(&[#(&#names),*])));
        }
        let values = facets.values;
        table.extend((values != base.values).then(|| quote!(.values(&[#(#values),*]))));
        quote!(Type::Simple(#table))
    }

    fn complex(&self, name: &str, complex: &Complex) -> TokenStream {
        let base = complex.base.map(|base| {
            let method = tokens(if base.is_extended() { "extends" } else { "restricts" });
            let base = self.type_table(base.ty);
            quote!(.#method(#base))
        });
        let attributes: Vec<_> =
            complex.attributes.iter().map(|attribute| self.attribute(attribute)).collect();
        let attributes = (!attributes.is_empty()).then(|| quote!(.attributes(&[#(#attributes),*])));
        let others = complex
            .any_attribute
            .as_ref()
            .map(wildcard)
            .map(|wildcard| quote!(.any_attribute(#wildcard)));
        let text = complex.text.map(|text| self.type_table(text)).map(|text| quote!(.text(#text)));
        let content = (!complex.content.children().is_empty())
            .then(|| self.particle(&complex.content))
            .map(|content| quote!(.content(#content)));
        let block = block(complex.block);
        let is_abstract = complex.is_abstract.then(|| flag("abstract_"));
        let mixed = complex.mixed.then(|| flag("mixed"));
        quote!(Type::Complex(complex(#name) #base #block #is_abstract #mixed #text #attributes #others #content))
    }

    fn attribute(&self, attribute: &Attribute) -> TokenStream {
        let name = &attribute.name;
        let ty = self.type_table(attribute.ty);
        let namespace = attribute
            .namespace
            .map(|namespace| self.reference(namespace, "NAMESPACE"))
            .map(|namespace| quote!(.qualified(#namespace)));
        let default = attribute.default.as_ref().map(|value| quote!(.default_value(#value)));
        let required = attribute.is_required.then(|| flag("required"));
        let secret = attribute.is_secret.then(|| flag("secret"));
        let public = (!attribute.is_secret && looks_secret(name)).then(|| flag("public"));
        quote!(attribute(#name, #ty) #namespace #required #default #secret #public)
    }

    fn particle(&self, particle: &Particle) -> TokenStream {
        let min = count(particle.min);
        let max = count(particle.max);
        let term = match &particle.term {
            Term::Element(element) => self.element(element),
            Term::Global(index) => tokens(&format!("reference({})", self.global_table(*index))),
            Term::Any(any) => tokens(&format!("any({})", wildcard(any))),
            Term::Group(compositor, children) => {
                let function = tokens(&format!("{compositor:?}").to_lowercase());
                let children = children.iter().map(|child| self.particle(child));
                quote!(#function(&[#(#children),*]))
            }
        };
        match (&particle.term, particle.min, particle.max) {
            (Term::Element(_), 1, 1) => quote!(#term.once()),
            (Term::Element(_), 0, 1) => quote!(#term.optional()),
            (_, 1, 1) => term,
            _ => quote!(#term.occurs(#min, #max)),
        }
    }

    fn element(&self, element: &Element) -> TokenStream {
        let namespace = element
            .namespace
            .map_or(quote!(&LOCAL), |namespace| self.reference(namespace, "NAMESPACE"));
        let name = &element.name;
        let ty = self.type_table(element.ty);
        let slot = &element.slot;
        let block = block(element.block);
        let default = element.default.as_ref().map(|value| {
            if element.is_fixed { quote!(.fixed(#value)) } else { quote!(.default_value(#value)) }
        });
        let head = element
            .head
            .map(|head| self.global_table(head))
            .map(|head| quote!(.substitutes(#head)));
        let keys: Vec<_> = element.keys.iter().map(key).collect();
        let keys = (!keys.is_empty()).then(|| quote!(.keys(&[#(#keys),*])));
        let slot = (!slot.is_empty()).then(|| quote!(.slot(#slot)));
        let extends = &element.extends;
        let extends = (!extends.is_empty()).then(|| quote!(.extends(&[#(#extends),*])));
        let flags = [
            element.is_nillable.then(|| flag("nillable")),
            element.is_abstract.then(|| flag("abstract_")),
            element.is_secret.then(|| flag("secret")),
            (!element.is_secret && looks_secret(name)).then(|| flag("public")),
            element.is_inline.then(|| flag("inline")),
        ];
        quote!(element(#namespace, #name, #ty) #default #block #head #keys #slot #extends #(#flags)*)
    }
}
