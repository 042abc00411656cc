//! Reads statement by statement, and builds the cages at the end.

use super::freeform::Freeform;
use super::values::{index, numbers, vertex};
use crate::geometry::surface::{Curve, MAX_IRREGULAR_FACES, Scheme, Surface, repair};
use crate::model::document::{Geometry, Units};
use crate::model::formats::Fault;
use crate::model::formats::budget::MAX_OBJECTS;
use crate::model::formats::import::Import;
use crate::model::formats::words::{self, excerpt};
use glam::{DAffine3, DVec3, DVec4};

/// Statements about looks, which say nothing of shape.
const COSMETIC: [&str; 15] = [
    "vt",
    "vn",
    "s",
    "mg",
    "usemtl",
    "mtllib",
    "usemap",
    "maplib",
    "bevel",
    "c_interp",
    "d_interp",
    "lod",
    "ctech",
    "stech",
    "shadow_obj",
];

/// Statements that name elements or complete them.
const FRAMING: [&str; 10] = ["o", "g", "vp", "cstype", "deg", "curv2", "parm", "trim", "hole", "end"];
const ELEMENTS: [&str; 5] = ["f", "fo", "l", "curv", "surf"];

/// Whether most statements are those of OBJ, with vertices and something that is made of them.
pub fn recognises(text: &str) -> bool {
    let count = |words: &[&str]| keywords(text).filter(|word| words.contains(word)).count();
    let vertices = count(&["v"]);
    let elements = count(&ELEMENTS);
    vertices >= 2
        && elements >= 1
        && 2 * (vertices + elements + count(&COSMETIC) + count(&FRAMING)) > keywords(text).count()
}

/// Whether some lines begin as statements do. So do surveyed points that are named by letters.
pub fn resembles(text: &str) -> bool {
    let vertices = keywords(text).filter(|word| *word == "v").count();
    vertices >= 2 || (vertices == 1 && keywords(text).any(|word| ELEMENTS.contains(&word)))
}

fn keywords(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| line.split_whitespace().next()).filter(|word| !word.starts_with('#'))
}

#[derive(Default)]
struct Reader {
    /// With their weights.
    vertices: Vec<DVec4>,
    name: String,
    /// Whether `name` came from `o`, which outranks `g`.
    is_object: bool,
    /// The faces of each object, with its name and first line.
    cages: Vec<(String, usize, Vec<Vec<usize>>)>,
    starts_cage: bool,
    /// The vertices of each sharp edge, counted from zero.
    creases: Vec<[usize; 2]>,
    freeform: Freeform,
}

pub fn read(text: &str, import: &mut Import) -> Result<(), Fault> {
    let (mut reader, mut statement, mut first) = (Reader::default(), String::new(), 1);
    for (number, line) in (1..).zip(text.lines().chain([""])) {
        if let Some(units) = line.strip_prefix("# units: ").and_then(Units::from_symbol)
            && !import.has_stated_unit()
        {
            import.set_known_unit(units.millimetres());
        }
        let line = line.split('#').next().unwrap_or_default().trim_end();
        if let Some(start) = line.strip_suffix('\\') {
            statement.extend([start, " "]);
            continue;
        }
        statement.push_str(line);
        reader.statement(statement.trim(), first, import).map_err(|fault| fault.at_innermost("line", first))?;
        first = number + 1;
        statement.clear();
    }
    reader.freeform.end(import)?;
    reader.finish(import)
}

impl Reader {
    fn statement(&mut self, statement: &str, line: usize, import: &mut Import) -> Result<(), Fault> {
        let all: Vec<&str> = statement.split_whitespace().collect();
        let Some((&keyword, words)) = all.split_first() else { return Ok(()) };
        match keyword {
            "v" => self.vertices.push(match numbers(words)?[..] {
                [x, y, z, weight] => DVec4::new(x, y, z, weight),
                [x, y, z, ..] => DVec4::new(x, y, z, 1.0),
                _ => return Err(Fault("a vertex needs three coordinates".into())),
            }),
            "f" | "fo" => {
                let face = words.iter().map(|word| index(word, self.vertices.len())).collect::<Result<_, _>>()?;
                match self.cages.last_mut().filter(|_| !std::mem::take(&mut self.starts_cage)) {
                    Some(cage) => cage.2.push(face),
                    None => self.cages.push((self.name.clone(), line, vec![face])),
                }
                self.starts_cage = false;
            }
            "l" => {
                let points = words
                    .iter()
                    .map(|word| vertex(&self.vertices, word).map(DVec4::truncate))
                    .collect::<Result<_, _>>()?;
                import.add_curves(&self.name, [Curve::polygon(points)?], DAffine3::IDENTITY)?;
            }
            "o" | "g" if keyword == "o" || !self.is_object => {
                self.name = words::unescape(statement[1..].trim());
                (self.is_object, self.starts_cage) = (keyword == "o", keyword == "o" || self.starts_cage);
            }
            "g" => {}
            "p" => import.tally("single points were left out"),
            "t" if words.first() == Some(&"crease") => self.crease(&words[1..], import)?,
            "t" => import.tally("tags other than creases were ignored"),
            _ if COSMETIC.contains(&keyword)
                || self.freeform.statement(keyword, words, (&self.name, line), &self.vertices, import)? => {}
            _ => import.tally(format!("statements {} are unknown and were ignored", excerpt(keyword))),
        }
        Ok(())
    }

    /// OpenSubdiv's tag: the numbers of integers, reals and strings, then a chain of vertices counted from zero, and then one
    /// sharpness, or one for each edge.
    fn crease(&mut self, words: &[&str], import: &mut Import) -> Result<(), Fault> {
        /// A crease that stays sharp through so many subdivisions looks sharp. Below it, it is only a tighter bend.
        const SHARP: f64 = 2.0;
        let malformed = || Fault("a crease tag reads like \"t crease 2/1/0 4 5 10\"".into());
        let (counts, values) = words.split_first().ok_or_else(malformed)?;
        let count = counts.split('/').next().and_then(|count| count.parse().ok()).ok_or_else(malformed)?;
        let (chain, sharpness) = values.split_at_checked(count).ok_or_else(malformed)?;
        let chain: Vec<usize> =
            chain.iter().map(|word| word.parse().map_err(|_| malformed())).collect::<Result<_, _>>()?;
        let sharpness = numbers(sharpness)?;
        for (step, pair) in chain.windows(2).enumerate() {
            let value = *sharpness.get(step).or(sharpness.last()).ok_or_else(malformed)?;
            if value >= SHARP {
                self.creases.push([pair[0], pair[1]]);
            }
            if value > 0.0 && value < 10.0 {
                import.tally(format!(
                    "half-sharp creases were made {}",
                    if value >= SHARP { "fully sharp" } else { "smooth" }
                ));
            }
        }
        Ok(())
    }

    fn finish(self, import: &mut Import) -> Result<(), Fault> {
        let points: Vec<DVec3> = self.vertices.iter().map(|vertex| vertex.truncate()).collect();
        crate::geometry::surface::check_points(&points)?;
        // These limits are checked again later; here they spare the repair of a mesh that cannot be used.
        let odd = self.cages.iter().map(|cage| cage.2.iter().filter(|face| face.len() != 4).count()).max().unwrap_or(0);
        if odd > MAX_IRREGULAR_FACES || self.cages.len() > MAX_OBJECTS {
            return Err(Fault(format!(
                "the limits are {MAX_OBJECTS} objects, each with {MAX_IRREGULAR_FACES} faces that are not quads, but this file has {}, one with {odd}. A control cage is meant, not a dense mesh",
                self.cages.len()
            )));
        }
        let place_of = |vertex: usize| {
            points.get(vertex).copied().ok_or_else(|| {
                Fault(format!("a crease tag names vertex {vertex}, but the file has {}, counted from 0", points.len()))
            })
        };
        let creases: Vec<[DVec3; 2]> =
            self.creases.iter().map(|&[a, b]| Ok([place_of(a)?, place_of(b)?])).collect::<Result<_, Fault>>()?;
        let mut sharp = 0;
        let mut used = vec![!import.is_empty(); points.len()];
        for (name, line, faces) in self.cages {
            let place = format!("the faces from line {line}");
            for &vertex in faces.iter().flatten() {
                *used.get_mut(vertex).ok_or_else(|| {
                    Fault(format!("{place}: there is no vertex {}: the file has {}", vertex + 1, points.len()))
                })? = true;
            }
            let cage = repair(&points, faces);
            import.warnings.extend(
                cage.notes
                    .iter()
                    .map(|note| format!("{}: {note}", if name.is_empty() { place.clone() } else { excerpt(&name) })),
            );
            if !cage.faces.is_empty() {
                let surface = Surface::mesh(cage.points, &cage.faces, Scheme::Smooth, None)
                    .and_then(|surface| surface.with_creases_between(creases.iter().copied()))
                    .map_err(|error| Fault::from(error).at(&place))?;
                sharp += surface.mesh_net().map_or(0, |net| net.creases.len());
                import.add(&name, Geometry::Surface(surface), DAffine3::IDENTITY)?;
            }
        }
        (sharp..creases.len()).for_each(|_| {
            import.tally("creases that lie on the boundary, or end where the surface is smooth, were left out")
        });
        used.into_iter().filter(|used| !used).for_each(|_| import.tally("vertices that nothing uses were left out"));
        Ok(())
    }
}
