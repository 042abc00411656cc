/// Disjoint sets of indices, each named by its smallest member.
pub struct UnionFind(Vec<usize>);

impl UnionFind {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub fn leader(&mut self, mut index: usize) -> usize {
        while self.0[index] != index {
            self.0[index] = self.0[self.0[index]];
            index = self.0[index];
        }
        index
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.leader(a), self.leader(b));
        self.0[a.max(b)] = a.min(b);
    }

    /// The members of each set, in rising order of their leaders.
    pub fn into_groups(self) -> Vec<Vec<usize>> {
        let mut groups = vec![Vec::new(); self.0.len()];
        for (member, leader) in self.into_leaders().into_iter().enumerate() {
            groups[leader].push(member);
        }
        groups.retain(|group| !group.is_empty());
        groups
    }

    pub fn into_leaders(mut self) -> Vec<usize> {
        (0..self.0.len()).map(|index| self.leader(index)).collect()
    }
}
