//! Each cable's, member's and anchor's force in every case, with its extremes and its use of a strength.

use super::analysis::Analysis;
use super::results::CaseResult;
use super::settings::Weather;
use super::structure::Structure;

pub struct Demand {
    /// Such as "cable", "guy" or "anchor".
    pub kind: &'static str,
    pub name: String,
    pub prestress: f64,
    /// For each case, unless it found no equilibrium. A cable's is its greatest along it.
    pub forces: Vec<Option<f64>>,
    /// The least and the greatest, with the prestress alone among them. Tension is positive.
    pub range: [f64; 2],
    /// The share of its allowed force that it needs at most, if it has a strength.
    pub used: Option<f64>,
}

pub fn envelope(structure: &Structure, weather: &Weather, analysis: &Analysis) -> Vec<Demand> {
    let mut all = Vec::new();
    let mut add = |kind, name: &str, prestress: f64, strength: Option<f64>, force: &dyn Fn(&CaseResult) -> f64| {
        let forces: Vec<Option<f64>> = analysis.cases.iter().map(|case| case.as_ref().ok().map(force)).collect();
        let range =
            forces.iter().flatten().fold([prestress; 2], |[low, high], &force| [low.min(force), high.max(force)]);
        // A case without a result may be the worst, so no use is given then.
        let used = weather.use_of(range[1].max(-range[0]), strength).filter(|_| forces.iter().all(Option::is_some));
        all.push(Demand { kind, name: name.into(), prestress, forces, range, used });
    };
    for (index, cable) in structure.loads.cables.iter().enumerate() {
        add("cable", &cable.name, cable.greatest_force, weather.rope.strength, &|case| case.cables[index][1]);
    }
    for (index, (member, prestress)) in structure.members.iter().zip(&analysis.prestress).enumerate() {
        add(member.support.kind.name(), &member.name, prestress.force, member.support.strength, &|case| {
            case.members[index].force
        });
    }
    for (index, anchor) in structure.loads.anchors().iter().enumerate() {
        add("anchor", &anchor.name, anchor.force.length(), weather.anchor_strength, &|case| {
            case.anchors[index].force.length()
        });
    }
    for (index, edge) in structure.loads.edges.iter().enumerate() {
        add("edge", &edge.name, edge.force.length(), None, &|case| case.edges[index].force.length());
    }
    all
}
