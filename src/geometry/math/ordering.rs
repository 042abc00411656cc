//! An order of a mesh's vertices that keeps the entries of its matrices near the diagonal.

/// The nodes of a graph as a wave meets them that spreads from each seed in turn: the Cuthill–McKee order.
pub fn breadth_first<N: IntoIterator<Item = usize>>(
    count: usize,
    seeds: impl IntoIterator<Item = usize>,
    neighbours: impl Fn(usize) -> N,
) -> Vec<usize> {
    let mut order = Vec::with_capacity(count);
    let mut is_seen = vec![false; count];
    for seed in seeds {
        let mut next = order.len();
        if !std::mem::replace(&mut is_seen[seed], true) {
            order.push(seed);
        }
        while let Some(&node) = order.get(next) {
            for neighbour in neighbours(node) {
                if !std::mem::replace(&mut is_seen[neighbour], true) {
                    order.push(neighbour);
                }
            }
            next += 1;
        }
    }
    order
}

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
    let neighbours = |vertex: usize| around[starts[vertex]..starts[vertex + 1]].iter().flat_map(|&own| triangles[own]);
    // The later seeds reach whatever is not joined to the first.
    let wave_from = |first: usize| breadth_first(count, std::iter::once(first).chain(0..count), neighbours);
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
