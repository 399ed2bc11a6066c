//! A list for each of a range of keys, in one flat array.

pub struct Adjacency<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Adjacency<T> {
    /// Every key must be below `size`. The items of one key keep their order.
    pub fn new(size: usize, mut pairs: Vec<(u32, T)>) -> Self {
        pairs.sort_by_key(|pair| pair.0);
        let mut starts = vec![0; size + 1];
        for (key, _) in &pairs {
            starts[*key as usize + 1] += 1;
        }
        for key in 0..size {
            starts[key + 1] += starts[key];
        }
        Self {
            starts,
            items: pairs.into_iter().map(|pair| pair.1).collect(),
        }
    }

    #[inline]
    pub fn of(&self, key: u32) -> &[T] {
        let key = key as usize;
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}
