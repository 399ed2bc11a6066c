//! Draws each street tile once, and keeps those that were used last.
//!
//! One low-priority thread draws them all, so tiles cannot take the cores from searches. It looks in
//! the cache again before it draws, which makes simultaneous requests share one drawing. A request
//! whose client has gone leaves the queue.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError, Weak};
use std::time::Duration;

use rayon::ThreadPoolBuildError;

use super::cacheable::Prepared;
use crate::api::to_json;
use crate::geo::tile::Tile;
use crate::machine;
use crate::service::{ServiceError, WorkQueue};
use crate::streets::{StreetMap, drawing};

const MAX_BYTES: usize = 32 << 20;
/// The memory of an entry apart from its body. It bounds the number of empty tiles.
const ENTRY_BYTES: usize = 512;
const MAX_QUEUED: usize = 256;
const QUEUE_TIME: Duration = Duration::from_secs(10);

pub struct TileCache {
    queue: WorkQueue,
    shared: Arc<Shared>,
}

struct Shared {
    tiles: Mutex<Tiles>,
    priority_lowered: Once,
}

impl TileCache {
    pub fn new() -> Result<Self, ThreadPoolBuildError> {
        Ok(Self {
            queue: WorkQueue::new(MAX_QUEUED, 1, QUEUE_TIME)?,
            shared: Arc::new(Shared {
                tiles: Mutex::default(),
                priority_lowered: Once::new(),
            }),
        })
    }

    pub async fn get(
        &self,
        map: Arc<StreetMap>,
        tile: Tile,
    ) -> Result<Arc<Prepared>, ServiceError> {
        if let Some(body) = self.shared.tiles().get(&map, tile) {
            return Ok(body);
        }
        let shared = Arc::clone(&self.shared);
        let draw = move || shared.get_or_draw(&map, tile);
        self.queue.admit()?.run(draw).await
    }
}

impl Shared {
    fn tiles(&self) -> MutexGuard<'_, Tiles> {
        self.tiles.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Only the drawing thread calls this, so the cache cannot change maps midway.
    fn get_or_draw(&self, map: &Arc<StreetMap>, tile: Tile) -> Arc<Prepared> {
        self.priority_lowered.call_once(machine::lower_priority);
        if !self.tiles().are_of(map) {
            let digest = drawing::digest(map);
            self.tiles().switch_to(map, digest);
        }
        if let Some(body) = self.tiles().get(map, tile) {
            return body;
        }
        let body = Arc::new(Prepared::new(to_json(&drawing::draw(map, tile))));
        self.tiles().insert(tile, Arc::clone(&body));
        body
    }
}

/// The tiles of one map.
#[derive(Default)]
struct Tiles {
    /// The reference is weak, so that the cache does not keep a replaced map in memory.
    map: Weak<StreetMap>,
    digest: [u8; 32],
    entries: HashMap<Tile, Entry>,
    by_last_use: BTreeMap<u64, Tile>,
    uses: u64,
    bytes: usize,
}

struct Entry {
    body: Arc<Prepared>,
    last_use: u64,
}

impl Tiles {
    fn are_of(&self, map: &Arc<StreetMap>) -> bool {
        self.map.as_ptr() == Arc::as_ptr(map)
    }

    /// Every rebuild reads the map anew, and the tiles stay if it looks the same.
    fn switch_to(&mut self, map: &Arc<StreetMap>, digest: [u8; 32]) {
        if digest != self.digest {
            *self = Self::default();
        }
        self.map = Arc::downgrade(map);
        self.digest = digest;
    }

    fn get(&mut self, map: &Arc<StreetMap>, tile: Tile) -> Option<Arc<Prepared>> {
        if !self.are_of(map) {
            return None;
        }
        let body = self.remove(tile)?;
        self.insert(tile, Arc::clone(&body));
        Some(body)
    }

    fn insert(&mut self, tile: Tile, body: Arc<Prepared>) {
        self.uses += 1;
        self.bytes += ENTRY_BYTES + body.bytes();
        let last_use = self.uses;
        self.entries.insert(tile, Entry { body, last_use });
        self.by_last_use.insert(last_use, tile);
        while self.bytes > MAX_BYTES
            && let Some((_, oldest)) = self.by_last_use.pop_first()
        {
            self.remove(oldest);
        }
    }

    fn remove(&mut self, tile: Tile) -> Option<Arc<Prepared>> {
        let entry = self.entries.remove(&tile)?;
        self.by_last_use.remove(&entry.last_use);
        self.bytes -= ENTRY_BYTES + entry.body.bytes();
        Some(entry.body)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use futures_util::FutureExt;
    use futures_util::future::join_all;

    use super::*;
    use crate::geo::great_circle::Position;
    use crate::memory::MemoryBudget;
    use crate::streets::Region;

    fn one_street(highway: &str) -> Arc<StreetMap> {
        let file = tempfile::NamedTempFile::new().unwrap();
        let xml = format!(
            "<osm version='0.6'><node id='1' lat='1' lon='1'/><node id='2' lat='1' lon='1.01'/>\
             <way id='1'><nd ref='1'/><nd ref='2'/><tag k='highway' v='{highway}'/>\
             <tag k='maxspeed' v='10'/></way></osm>"
        );
        std::fs::write(&file, xml).unwrap();
        let centre = Position::from_lat_lon(1.0, 1.0).unwrap();
        let region = Region::around(&[centre.into()], 5_000.0);
        Arc::new(StreetMap::read(file.path(), &region, MemoryBudget::all_free()).unwrap())
    }

    fn tile(column: u32) -> Tile {
        Tile::new(15, column, 0).unwrap()
    }

    #[tokio::test]
    async fn a_tile_is_drawn_once_until_the_map_looks_different() {
        let cache = TileCache::new().unwrap();
        let map = one_street("residential");
        let together = join_all((0..8).map(|_| cache.get(Arc::clone(&map), tile(0)))).await;
        let first = together[0].clone().unwrap();
        let is_first = |body: Result<_, _>| Arc::ptr_eq(&body.unwrap(), &first);
        assert!(together.into_iter().all(is_first));
        assert_eq!(Arc::strong_count(&map), 1);
        assert!(is_first(
            cache.get(one_street("residential"), tile(0)).await
        ));
        assert!(!is_first(cache.get(one_street("primary"), tile(0)).await));
    }

    #[tokio::test]
    async fn a_cached_tile_does_not_queue_and_an_abandoned_one_is_not_drawn() {
        let cache = TileCache::new().unwrap();
        let map = one_street("residential");
        let get = |column| cache.get(Arc::clone(&map), tile(column));
        get(0).await.unwrap();

        let (release, released) = mpsc::channel::<()>();
        let permit = cache.queue.admit().unwrap();
        let mut occupying = Box::pin(permit.run(move || released.recv()));
        assert!(occupying.as_mut().now_or_never().is_none());
        assert!(get(0).now_or_never().is_some());
        assert!(get(1).now_or_never().is_none());
        release.send(()).unwrap();
        occupying.await.unwrap().unwrap();

        get(2).await.unwrap();
        assert!(cache.shared.tiles().get(&map, tile(1)).is_none());
    }

    #[test]
    fn the_least_recently_used_tiles_make_room() {
        let map = one_street("residential");
        let mut tiles = Tiles::default();
        tiles.switch_to(&map, [1; 32]);
        let body = Arc::new(Prepared::new(vec![b' '; 100_000]));
        for column in 0..1000 {
            tiles.insert(tile(column), Arc::clone(&body));
            assert!(tiles.get(&map, tile(0)).is_some());
        }
        assert_eq!(
            tiles.entries.len(),
            MAX_BYTES / (ENTRY_BYTES + body.bytes())
        );
        assert!(tiles.get(&map, tile(1)).is_none());
        assert!(tiles.get(&map, tile(999)).is_some());
    }
}
