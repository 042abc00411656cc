//! An order of a mesh's vertices that keeps the entries of its matrices near the diagonal.

/// Each vertex's place in the reverse Cuthill–McKee order: as a wave meets them that starts at a far end, and backwards.
pub fn narrow_ranks(count: usize, triangles: &[[usize; 3]]) -> Vec<usize> {
    let mut starts = vec![0; count + 1];
    for &vertex in triangles.as_flattened() {
        starts[vertex + 1] += 1;
    }
    for vertex in 0..count {
        starts[vertex + 1] += starts[vertex];
    }
    let (mut around, mut filled) = (vec![0; starts[count]], starts.clone());
    for (index, triangle) in triangles.iter().enumerate() {
        for &vertex in triangle {
            around[filled[vertex]] = index;
            filled[vertex] += 1;
        }
    }
    let wave_from = |first: usize| {
        let mut order = Vec::with_capacity(count);
        let mut is_seen = vec![false; count];
        // The later seeds reach whatever is not joined to the first.
        for seed in std::iter::once(first).chain(0..count) {
            let mut next = order.len();
            if !std::mem::replace(&mut is_seen[seed], true) {
                order.push(seed);
            }
            while let Some(&vertex) = order.get(next) {
                for &neighbour in around[starts[vertex]..starts[vertex + 1]].iter().flat_map(|&own| &triangles[own]) {
                    if !std::mem::replace(&mut is_seen[neighbour], true) {
                        order.push(neighbour);
                    }
                }
                next += 1;
            }
        }
        order
    };
    let mut ranks = vec![0; count];
    if count > 0 {
        let far_end = wave_from(0)[count - 1];
        for (rank, vertex) in wave_from(far_end).into_iter().rev().enumerate() {
            ranks[vertex] = rank;
        }
    }
    ranks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shuffled_strip_comes_out_as_narrow_as_it_is() {
        let mut names: Vec<usize> = (0..200).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut names);
        let triangles: Vec<[usize; 3]> = names.windows(3).map(|three| [three[0], three[1], three[2]]).collect();
        let ranks = narrow_ranks(200, &triangles);
        assert!(triangles.iter().all(|&[first, _, last]| ranks[first].abs_diff(ranks[last]) <= 3));
    }
}
