//! What a tile of a tiny map holds.

use super::sketch::{Sketch, at};
use crate::geo::great_circle::Position;
use crate::geo::tile::Tile;
use crate::streets::StreetMap;
use crate::streets::drawing::{Drawing, draw};

fn tile_at(zoom: u8, position: Position) -> Tile {
    let world = Tile::new(0, 0, 0).unwrap().locate(position.into());
    let [column, row] = world.map(|share| (share * f64::from(1 << zoom)) as u32);
    Tile::new(zoom, column, row).unwrap()
}

fn town() -> StreetMap {
    let sketch = Sketch::new(
        "
        a   b   c   d

            e   f   g",
    );
    let high = "name=High Street, highway=primary";
    let sketch = sketch.way("ab", high).way("cb", high).way("cd", high);
    let sketch = sketch.way("bef", "name=Hook, oneway=-1");
    let sketch = sketch.way("cf", "name=Cross");
    sketch.way("fg", "name=Alley, highway=service").map()
}

fn names<'a>(drawing: &Drawing<'a>) -> Vec<&'a str> {
    Vec::from_iter(drawing.streets.iter().map(|street| street.style.name))
}

#[test]
fn a_street_is_one_line_without_needless_corners_and_runs_the_way_it_is_driven() {
    let map = town();
    let tile = tile_at(14, at(500.0, -200.0));
    let drawing = draw(&map, tile);
    assert_eq!(names(&drawing), ["High Street", "Cross", "Hook", "Alley"]);
    // A unit is 0.6 m here.
    let high = &drawing.streets[0];
    let hook = &drawing.streets[2];
    assert!(matches!(high.lines[..], [ref line] if line.len() == 4 && line[3] == 0));
    assert!((1000..1012).contains(&high.lines[0][2].abs()));
    assert!(hook.style.is_one_way && !high.style.is_one_way);
    let start = tile.locate(at(800.0, -300.0).into());
    let start = start.map(|share| (share * drawing.extent).round() as i32);
    assert_eq!(hook.lines[0][..2], start);
    let steps: Vec<_> = hook.lines[0][2..]
        .iter()
        .copied()
        .map(i32::signum)
        .collect();
    assert_eq!(steps, [-1, 0, 0, -1]);
}

#[test]
fn a_tile_holds_only_its_own_streets_and_less_from_further_away() {
    let map = town();
    let here = at(500.0, -200.0);
    let drawn = |zoom, position| draw(&map, tile_at(zoom, position));
    assert_eq!(names(&drawn(13, here)), ["High Street", "Cross", "Hook"]);
    assert_eq!(names(&drawn(12, here)), ["", ""]);
    assert_eq!(names(&drawn(8, here)), [""]);
    for far in [at(4000.0, -200.0), at(500.0, -3000.0)] {
        assert!(drawn(15, far).streets.is_empty());
    }
}
