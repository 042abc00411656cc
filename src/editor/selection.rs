use crate::document::Document;
use std::collections::BTreeSet;

/// Something that can be hovered or selected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pick {
    Object(usize),
    Point { object: usize, point: usize },
}

impl Pick {
    pub fn object(self) -> usize {
        match self {
            Self::Object(object) | Self::Point { object, .. } => object,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Selection(BTreeSet<Pick>);

impl FromIterator<Pick> for Selection {
    fn from_iter<I: IntoIterator<Item = Pick>>(picks: I) -> Self {
        Self(picks.into_iter().collect())
    }
}

impl Selection {
    pub fn contains(&self, pick: Pick) -> bool {
        self.0.contains(&pick)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn toggle(&mut self, pick: Pick) {
        if !self.0.remove(&pick) {
            self.0.insert(pick);
        }
    }

    pub fn set(&mut self, picks: impl IntoIterator<Item = Pick>, selected: bool) {
        for pick in picks {
            if selected {
                self.0.insert(pick)
            } else {
                self.0.remove(&pick)
            };
        }
    }

    /// The objects that are selected as a whole.
    pub fn whole_objects(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().map_while(|pick| if let Pick::Object(object) = pick { Some(*object) } else { None })
    }

    /// The objects that are selected, wholly or in part.
    pub fn objects(&self) -> BTreeSet<usize> {
        self.0.iter().map(|pick| pick.object()).collect()
    }

    /// Whether the object is selected, wholly or in part.
    pub fn touches(&self, object: usize) -> bool {
        self.contains(Pick::Object(object)) || self.points_of(object).next().is_some()
    }

    pub fn points_of(&self, object: usize) -> impl Iterator<Item = usize> + '_ {
        self.0.range(Pick::Point { object, point: 0 }..=Pick::Point { object, point: usize::MAX }).filter_map(|pick| {
            match pick {
                Pick::Point { point, .. } => Some(*point),
                Pick::Object(_) => None,
            }
        })
    }

    /// Drops what the document no longer has, or no longer shows.
    pub fn prune(&mut self, document: &Document) {
        let usable = |index: usize| document.objects.get(index).filter(|object| !object.hidden);
        let active: Vec<(usize, Vec<bool>)> =
            self.objects().into_iter().filter_map(|index| Some((index, usable(index)?.handles().active))).collect();
        self.0.retain(|pick| {
            active.binary_search_by_key(&pick.object(), |entry| entry.0).is_ok_and(|entry| match pick {
                Pick::Object(_) => true,
                Pick::Point { point, .. } => active[entry].1.get(*point) == Some(&true),
            })
        });
    }
}
