//! The `cable` key of a curve, and the `loads` key of a film.

use super::geometry;
use crate::model::document::Geometry;
use crate::model::formats::Fault;
use crate::model::formats::json::Node;
use crate::solve::film::{CableLoad, EdgeLoad, Loads};
use crate::solve::membrane::Cable;
use serde::Deserialize;
use serde_json::{Value, json};

pub fn read(node: &Node) -> Result<Cable, Fault> {
    let expected = |_| node.fault("expected just one of force, sag and length, as in {\"sag\": 0.1}");
    let cable = Cable::deserialize(node.value).map_err(expected)?;
    cable.fault().map_or(Ok(cable), |fault| Err(node.fault(fault)))
}

pub fn read_loads(node: &Node, plate: Option<f64>, warnings: &mut Vec<String>) -> Result<Loads, Fault> {
    let cables = node.get("cables")?.list(|item| {
        let keys = ["name", "force", "greatest_force", "length", "sag", "pulls"];
        let Geometry::Curve(curve) = geometry::read(item, &keys, warnings)? else {
            return Err(item.fault("expected a curve"));
        };
        Ok(CableLoad {
            name: item.get("name")?.text()?.into(),
            curve,
            force: item.get("force")?.number()?,
            greatest_force: item.get("greatest_force")?.number()?,
            length: item.get("length")?.number()?,
            sag: item.get("sag")?.number()?,
            anchors: Default::default(),
            plate: plate.unwrap_or(0.0),
            pulls: item
                .get("pulls")?
                .list(|pull| pull.point())?
                .try_into()
                .map_err(|_| item.fault("expected two pulls"))?,
        })
    })?;
    let edges = node.get("edges")?.list(|item| {
        Ok(EdgeLoad {
            name: item.get("name")?.text()?.into(),
            point: item.get("point")?.point()?,
            length: item.get("length")?.number()?,
            force: item.get("force")?.point()?,
            greatest: item.get("greatest")?.number()?,
            profile: match item.optional("profile") {
                Some(list) => list.list(|pair| pair.array("a point and a load", |own| own.point()))?,
                None => Vec::new(),
            },
        })
    })?;
    let link = |link: &Node| link.array("a fixing point and a corner", |own| own.point());
    Ok(Loads {
        cables,
        edges,
        links: node.optional("links").map(|links| links.list(link)).transpose()?.unwrap_or_default(),
        found: node.optional("found_ratio").map(|found| found.parsed()).transpose()?,
        cushion: node.optional("cushion").map(|cushion| cushion.parsed()).transpose()?,
    })
}

pub fn write_loads(loads: &Loads) -> Value {
    let mut cables = Vec::new();
    for CableLoad { name, curve, force, greatest_force, length, sag, pulls, .. } in &loads.cables {
        let mut value = json!({"kind": "curve", "name": name, "force": force, "greatest_force": greatest_force, "length": length, "sag": sag});
        value["pulls"] = json!(pulls.map(|pull| pull.to_array()));
        geometry::write(&Geometry::Curve(curve.clone()), &mut value);
        cables.push(value);
    }
    let mut edges = Vec::new();
    for EdgeLoad { name, point, length, force, greatest, profile } in &loads.edges {
        let profile: Vec<_> = profile.iter().map(|pair| pair.map(|pair| pair.to_array())).collect();
        edges.push(json!({"name": name, "point": point.to_array(), "length": length, "force": force.to_array(), "greatest": greatest, "profile": profile}));
    }
    let mut value = json!({"cables": cables, "edges": edges});
    if !loads.links.is_empty() {
        value["links"] = loads.links.iter().map(|link| json!(link.map(|end| end.to_array()))).collect();
    }
    loads.found.inspect(|found| value["found_ratio"] = json!(found));
    loads.cushion.inspect(|cushion| value["cushion"] = json!(cushion));
    value
}
