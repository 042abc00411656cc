//! Finds which films hang on the same cables, and gives each its place in their membrane.

use super::film::MembraneCell;
use super::{Film, Object, Units};
use crate::geometry::math::UnionFind;
use crate::solve::membrane::{Member, Membrane, ends_of, segments};
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

/// The indices of the objects of each membrane. A film and its copy in the same place do not share their load, but the
/// two layers of a cushion do.
fn groups(objects: &[Object]) -> Vec<Vec<usize>> {
    let films = objects.iter().enumerate().filter_map(|(index, object)| Some((index, object.film()?)));
    let films: Vec<(usize, &Film)> = films.filter(|(_, film)| film.is_membrane()).collect();
    let mut classes = UnionFind::new(films.len());
    let mut owners: HashMap<_, Vec<usize>> = HashMap::new();
    for (number, (_, film)) in films.iter().enumerate() {
        let is_upper = |(_, other): &(usize, &Film)| !other.is_lower && other.frame == film.frame;
        if let Some(upper) = film.is_lower.then(|| films.iter().position(is_upper)).flatten() {
            classes.join(number, upper);
        }
        if film.options.separate || film.is_lower {
            continue;
        }
        for cable in
            film.frame.curves().iter().filter(|part| part.cable.is_some()).flat_map(|part| segments(&part.curve))
        {
            let mut ends = ends_of(&cable).map(|end| (end + 0.0).to_array().map(f64::to_bits));
            ends.sort_unstable();
            let others = owners.entry(ends).or_default();
            if !others.iter().any(|&other| films[other].1.frame == film.frame) {
                classes.join(number, others.first().copied().unwrap_or(number));
                others.push(number);
            }
        }
    }
    let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (leader, (index, _)) in classes.into_leaders().into_iter().zip(films) {
        groups.entry(leader).or_default().push(index);
    }
    groups.into_values().collect()
}

fn members(film: &Film) -> Vec<Member> {
    let mut members = Vec::new();
    for part in film.frame.as_curves() {
        let name = if part.name.is_empty() { "edge".into() } else { part.name };
        members.push(Member { name, curve: part.curve, cable: part.cable });
    }
    members
}

/// The films of a membrane are one fabric, so all take the options that were last changed. They are pending if it differs
/// from the one that they were in.
pub fn couple(objects: &mut [Object], units: Units) {
    for film in objects.iter_mut().filter_map(|object| object.film_mut()).filter(|film| !film.is_membrane()) {
        film.cell = None;
    }
    for group in groups(objects) {
        let films: Vec<&Film> = group.iter().filter_map(|&index| objects[index].film()).collect();
        let is_changed = |film: &&&Film| film.cell.as_ref().is_some_and(|cell| cell.membrane.options != film.options);
        let is_placed = |film: &&&Film| film.cell.is_some();
        let options =
            films.iter().find(is_changed).or(films.iter().find(is_placed)).unwrap_or(&films[0]).options.clone();
        let frames = films.iter().map(|film| members(film)).collect();
        let layout = Membrane {
            is_lower: films.iter().map(|film| film.is_lower).collect(),
            ..Membrane::new(frames, options.clone(), units.millimetres() / 1000.0)
        };
        let known = films[0].cell.as_ref().map(|cell| cell.membrane.clone()).filter(|known| **known == layout);
        let membrane = known.unwrap_or_else(|| Arc::new(layout));
        for (index, &position) in group.iter().enumerate() {
            let object = &mut objects[position];
            let Some(film) = object.film_mut() else { continue };
            film.options.clone_from(&options);
            let old = film.cell.replace(MembraneCell { membrane: membrane.clone(), index });
            // A new name counts too, since the forces are listed by it.
            if old.is_some_and(|old| old.membrane != membrane) {
                object.outdate_film();
            }
        }
    }
}
