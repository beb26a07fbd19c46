//! How the width of a door changes the time that a room takes to empty.
//!
//! `cargo run --release --example door_width`

use throng::{Options, Scenario, Simulation};

fn main() -> throng::Result<()> {
    let room = Scenario::from_file(concat!(env!("CARGO_MANIFEST_DIR"), "/scenarios/room.json"))?;
    for width in [0.8, 1.2, 1.6, 2.0] {
        // The door's upper end belongs to a wall and to the measurement line.
        let jamb = format!("[15, {}]", 7.0 + width);
        let scenario =
            room.with("geometry.walls.1.0", &jamb)?.with("measure.lines.door.1", &jamb)?;
        let mut simulation = Simulation::new(&scenario, &Options::default())?;

        simulation.advance_to(30.0)?;
        let inside = simulation.people()?.iter().filter(|person| person.position[0] < 15.0).count();

        simulation.advance_to(scenario.duration())?;
        let summary = simulation.summary();
        match (summary.evacuation_time, summary.lines["door"].flow) {
            (Some(time), Some(flow)) => {
                println!(
                    "{width:.1} m: {inside} inside at 30 s, empty at {time:.1} s, {flow:.2} persons/s"
                );
            }
            _ => println!("{width:.1} m: {} people never got out", summary.people.remaining),
        }
    }
    Ok(())
}
