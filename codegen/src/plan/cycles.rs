//! Boxes each field through which a type would contain itself.

use super::{Item, Shape, Ty};

fn held(shape: &mut Shape) -> Vec<&mut Ty> {
    match shape {
        Shape::Struct(members) | Shape::Choice(members) | Shape::Slot(members) => {
            members.iter_mut().filter_map(|member| member.ty.held()).collect()
        }
        Shape::Wrapper(ty) => ty.held().into_iter().collect(),
        _ => Vec::new(),
    }
}

pub(super) fn box_cycles(items: &mut [Item]) {
    let edges: Vec<Vec<usize>> = items
        .iter_mut()
        .map(|item| held(&mut item.shape).iter().filter_map(|ty| ty.item()).collect())
        .collect();
    let component = components(&edges);
    for (index, item) in items.iter_mut().enumerate() {
        for ty in held(&mut item.shape)
            .into_iter()
            .filter(|ty| ty.item().is_some_and(|target| component[target] == component[index]))
        {
            *ty = Ty::Boxed(Box::new(ty.clone()));
        }
    }
}

/// A step of a depth-first search that keeps its own stack, since a schema may nest deeply.
enum Visit {
    Enter(usize),
    Leave(usize),
}

/// For each node, the one that stands for its strongly connected component (Kosaraju's algorithm).
fn components(edges: &[Vec<usize>]) -> Vec<Option<usize>> {
    let mut finished = Vec::new();
    let mut is_seen = vec![false; edges.len()];
    let mut pending: Vec<_> = (0..edges.len()).map(Visit::Enter).collect();
    while let Some(visit) = pending.pop() {
        match visit {
            Visit::Leave(node) => finished.push(node),
            Visit::Enter(node) if is_seen[node] => {}
            Visit::Enter(node) => {
                is_seen[node] = true;
                pending.push(Visit::Leave(node));
                pending.extend(edges[node].iter().copied().map(Visit::Enter));
            }
        }
    }
    let mut reversed = vec![Vec::new(); edges.len()];
    edges
        .iter()
        .enumerate()
        .for_each(|(from, targets)| targets.iter().for_each(|to| reversed[*to].push(from)));
    let mut component = vec![None; edges.len()];
    for root in finished.into_iter().rev() {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            if component[node].is_none() {
                component[node] = Some(root);
                pending.extend(&reversed[node]);
            }
        }
    }
    component
}
