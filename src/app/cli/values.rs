//! Reads the values of flags.

use crate::solve::fair::Region;
use crate::solve::loads::{Cloth, Warp, Zone};
use crate::solve::membrane::Cable;
use crate::solve::pattern::{Finish, Hem};
use glam::DVec3;

/// What `--spot` asks for.
#[derive(Clone, Copy)]
pub struct SpotRequest {
    pub near: DVec3,
    pub gaussian: Option<f64>,
}

pub fn finite(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or_else(|| "expected a number, such as 0.5 or 1e-3".into())
}

pub fn positive(text: &str) -> Result<f64, String> {
    Some(finite(text)?).filter(|&number| number > 0.0).ok_or_else(|| "expected a number above zero".into())
}

pub fn not_negative(text: &str) -> Result<f64, String> {
    Some(finite(text)?).filter(|&number| number >= 0.0).ok_or_else(|| "expected zero or more".into())
}

pub fn strength(text: &str) -> Result<f64, String> {
    Some(finite(text)?).filter(|number| number.abs() <= 1.0).ok_or_else(|| "expected a number from -1 to 1".into())
}

pub fn share(text: &str) -> Result<f64, String> {
    match text.trim().strip_suffix('%') {
        Some(percent) => Ok(finite(percent.trim())? / 100.0),
        None => finite(text),
    }
}

/// Both are percentages, with or without the sign.
pub fn compensation(text: &str) -> Result<[f64; 2], String> {
    let percent = |field: &str| finite(field.trim().trim_end_matches('%')).ok().map(|own| own / 100.0);
    let both = text.split_once(',').and_then(|(warp, weft)| Some([percent(warp)?, percent(weft)?]));
    both.ok_or_else(|| "expected two percentages, such as 0.5%,1.2%".into())
}

pub fn sag(text: &str) -> Result<f64, String> {
    let share = share(text)?;
    Cable::Sag(share).fault().map_or(Ok(share), |fault| Err(format!("{fault}, as in 10% or 0.1")))
}

pub fn direction(text: &str) -> Result<[f64; 3], String> {
    let numbers: Vec<f64> = text.split(',').map(|field| finite(field.trim())).collect::<Result<_, _>>()?;
    numbers.try_into().map_err(|_| "expected X,Y,Z, such as 0,0,1".into())
}

pub fn spot(text: &str) -> Result<SpotRequest, String> {
    let numbers: Result<Vec<f64>, String> = text.split(',').map(|field| finite(field.trim())).collect();
    match numbers.as_deref() {
        Ok(&[x, y, z]) => Ok(SpotRequest { near: DVec3::new(x, y, z), gaussian: None }),
        Ok(&[x, y, z, gaussian]) => Ok(SpotRequest { near: DVec3::new(x, y, z), gaussian: Some(gaussian) }),
        _ => Err("expected X,Y,Z or X,Y,Z,K, such as 500,250,80 or 500,250,80,2e-7".into()),
    }
}

pub fn region(text: &str) -> Result<Region, String> {
    let numbers: Result<Vec<f64>, String> = text.split(',').map(|field| finite(field.trim())).collect();
    match numbers.as_deref() {
        Ok(&[x, y, z, radius]) if radius > 0.0 => Ok(Region::new(DVec3::new(x, y, z), radius)),
        _ => Err("expected X,Y,Z,R with a radius above zero, such as 500,250,80,120".into()),
    }
}

pub fn image_size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (16..=8192).contains(side));
    let size = text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or_else(|| "expected WxH, each from 16 to 8192, such as 1600x1000".into())
}

#[derive(Clone, Copy, PartialEq)]
pub enum StressRatio {
    Auto,
    Stated(f64),
}

pub fn stress_ratio(text: &str) -> Result<StressRatio, String> {
    if text.eq_ignore_ascii_case("auto") {
        return Ok(StressRatio::Auto);
    }
    positive(text).map(StressRatio::Stated).map_err(|_| "expected a number above zero, or auto".into())
}

fn numbers<const N: usize>(text: &str) -> Option<[f64; N]> {
    text.split(',').map(|field| finite(field.trim()).ok()).collect::<Option<Vec<f64>>>()?.try_into().ok()
}

pub fn pair(text: &str) -> Result<[f64; 2], String> {
    numbers(text).ok_or_else(|| "expected two numbers with a comma between them".into())
}

pub fn cloth(text: &str) -> Result<Cloth, String> {
    let [warp, weft, poisson, shear] =
        numbers(text).ok_or("expected WARP,WEFT,POISSON,SHEAR, such as 800,600,0.3,30")?;
    Ok(Cloth { warp, weft, shear, poisson, weight: 0.0, strength: None })
}

pub fn warp(text: &str) -> Result<Warp, String> {
    if text.eq_ignore_ascii_case("radial") {
        return Ok(Warp::Radial);
    }
    numbers(text).map(Warp::Along).ok_or_else(|| "expected X,Y,Z, such as 1,0,0, or radial".into())
}

pub fn zone(text: &str) -> Result<Zone, String> {
    match numbers(text) {
        Some([x, y, z, radius, coefficient]) if radius > 0.0 => Ok(Zone { point: [x, y, z], radius, coefficient }),
        _ => Err("expected X,Y,Z,R,C with a radius above zero, such as 0,0,3,1.5,1.8".into()),
    }
}

pub fn named_factor(text: &str) -> Result<(String, f64), String> {
    let (name, factor) = text.rsplit_once('=').ok_or("expected a name and a number, such as Snow=1.5")?;
    Ok((name.trim().into(), finite(factor.trim())?))
}

pub fn hem(text: &str) -> Result<Hem, String> {
    let expected = "expected EDGE,FINISH,ALLOWANCE with hem, pocket, webbing or keder, such as cables,pocket,0.12";
    let [allowance, finish, edge] = text.rsplitn(3, ',').map(str::trim).collect::<Vec<_>>()[..] else {
        return Err(expected.into());
    };
    let finish = Finish::ALL.into_iter().find(|own| own.name().eq_ignore_ascii_case(finish)).ok_or(expected)?;
    Ok(Hem { edge: edge.into(), finish, allowance: not_negative(allowance)? })
}
