//! Adjacency lists, stored in one flat array (compressed sparse rows).

pub struct Adjacency<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Adjacency<T> {
    /// Every key must be below `size`. The items of one key keep their order.
    pub fn new(size: usize, mut pairs: Vec<(u32, T)>) -> Self {
        pairs.sort_by_key(|&(key, _)| key);
        let mut starts = Vec::with_capacity(size + 1);
        let mut items = Vec::with_capacity(pairs.len());
        for (key, item) in pairs {
            // The keys up to this one that have no start yet begin here.
            starts.resize(key as usize + 1, items.len() as u32);
            items.push(item);
        }
        starts.resize(size + 1, items.len() as u32);
        Self { starts, items }
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    #[inline]
    pub fn of(&self, key: u32) -> &[T] {
        let key = key as usize;
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}
