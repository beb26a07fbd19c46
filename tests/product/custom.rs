//! A force that the user writes in WGSL.

use serde_json::{Value, json};
use throng::Backend;

use crate::support::*;

/// People of 80 kg who want to stand still, so that a steady force F moves them at F × 0.5 s / 80 kg.
fn idlers(custom: Value) -> Value {
    let places = json!([[104, 203], [105, 203], [115, 203], [110, 207.6], [110, 208.4]]);
    json!({
        "model": {"preset": "calibrated-1", "noise": null, "avoidance": null, "custom": custom},
        "geometry": {"walkable": {"rect": [100, 200, 120, 210]}, "walls": [[[108, 208], [112, 208]]]},
        "targets": {"out": {"area": {"rect": [119, 200, 120, 210]}}},
        "sources": [{"positions": places, "speed": 0, "mass": 80, "radius": 0.2, "target": "out"}],
    })
}

#[test]
fn both_kinds_of_force_act_whatever_the_file_calls_its_own_things() {
    // `cap`, `Body`, `setup` and `TICK` are names of the engine's too.
    let source = "
        struct Body { cap: f32 } /* fn force /* nested */ */
        const TICK = 16.0; const setup = Body(1.0); const whole = 1.5; const x = 0.0;
        fn cap(time: f32) -> f32 { return TICK * time * setup.cap * modf(whole).whole + x; }
        fn force(person: Person, time: f32) -> vec2f {
            let is_meant = person.position.x > 114.0 && person.id == 3u && person.direction.x > 0.9;
            return vec2f(0.0, select(0.0, cap(time) * person.mass / 80.0, is_meant));
        }
        fn pair_force(person: Person, other: Person, offset: vec2f) -> vec2f {
            return parameters.push * normalize(offset) * other.radius / 0.2;
        }";
    let scenario = idlers(json!({"source": source, "range": 3, "parameters": {"push": 40}}));
    for _ in backends().into_iter().skip(1) {
        // It takes even a software adapter without being told to.
        let mut simulation = start(&scenario, Backend::Auto);
        simulation.advance_to(4.0).unwrap();
        // A force of 16 t gives 0.1 (t - 0.5). The last two have a wall between them.
        let expected = [[-0.25, 0.0], [0.25, 0.0], [0.0, 0.35], [0.0, 0.0], [0.0, 0.0]];
        for (person, [x, y]) in simulation.people().unwrap().iter().zip(expected) {
            assert!((person.velocity[0] - x).hypot(person.velocity[1] - y) < 0.003, "{person:?}");
        }
        // They part until the gap is 3 m, and then coast for 0.5 s each.
        simulation.advance_to(10.0).unwrap();
        let people = simulation.people().unwrap();
        assert!((people[1].position[0] - people[0].position[0] - 3.65).abs() < 0.02, "{people:?}");
    }
}

#[test]
fn the_example_slows_people_on_its_ramp_and_its_results_need_no_file() {
    let desk = Desk::with(&json!({}));
    for name in ["slope.json", "slope.wgsl"] {
        std::fs::copy(repository().join("scenarios/custom").join(name), desk.path(name)).unwrap();
    }
    let refusal = desk.throng("run slope.json --backend cpu --out o");
    assert_eq!(refusal.status, 2);
    assert!(
        refusal.stderr.contains("model.custom: the CPU engine cannot run it"),
        "{}",
        refusal.stderr
    );
    assert!(!desk.path("o").exists() && desk.succeed("check slope.json").stdout.contains("custom"));
    for _ in backends().into_iter().skip(1) {
        desk.succeed("run slope.json --set sources.0.count=1 --set sources.0.speed=1.3 --out o");
        let rows = desk.table("o/areas.csv");
        let last = |area| {
            number(
                rows.iter().rfind(|row| row["area"] == area && row["people"] == "1").unwrap(),
                "speed",
            )
        };
        assert!(
            (last("level") - 1.3).abs() < 0.02
                && (last("ramp") - (1.3 - 0.981 * 0.25)).abs() < 0.02
        );
        std::fs::remove_file(desk.path("slope.wgsl")).unwrap();
        desk.succeed("run o/scenario.json --out again");
        assert_eq!(desk.read("o/people.csv"), desk.read("again/people.csv"));
        // A replay runs no force.
        desk.succeed("render o --backend cpu --at 3 --out o.png");
    }
}

#[test]
fn a_fault_is_told_at_the_user_s_own_line() {
    let desk = Desk::with(&idlers(json!({"file": "f.wgsl", "parameters": {"k": 1}})));
    let force = |body: &str| {
        format!("// é\r\nfn force(person: Person, time: f32) -> vec2f {{\r\n{body}\r\n}}\r\n")
    };
    for (source, expected) in [
        (
            force("  return vec2f(1.0, nothing);"),
            "f.wgsl:3:21: no definition in scope for identifier: `nothing`",
        ),
        (force("  return person.velocty;"), "f.wgsl:3:17: "),
        (
            force("  return vec2f(parameters.q);"),
            "f.wgsl:3:27: invalid field accessor `q`; a Person has",
        ),
        (force("  let a = 1.0\n  return vec2f(a);"), "f.wgsl:4:3: expected `;`"),
        (force("  return time * 2.0;"), "f.wgsl:3:10: the function does not return a value of its"),
        (force("  return 1.0;"), "f.wgsl:3:10: "),
        (force("  let a = time;"), "f.wgsl:2:1: the function does not return"),
        (force("  return vec2f(person.id * 2.0);"), "f32(person.id)"),
        (force("  return vec2f(dpdx(time));"), "f.wgsl:2:1: a force cannot use"),
        (force("  workgroupBarrier(); return vec2f();"), "f.wgsl:2:1: a force cannot use"),
        (force("  return moved[0].velocity;"), "f.wgsl:3:10: "),
        (force("  return vec2f(); {"), "f.wgsl:5:1: "),
        (force("  return force(person, time);"), "recursive"),
        (force("  return vec2f();") + "var<private> count: u32;", "f.wgsl:5:1: the file may hold"),
        (force("  return vec2f();") + "struct Person { a: f32 }", "f.wgsl:5:8: redefinition"),
        (force(&format!("return {}vec2f();", "-".repeat(5000))), "more operators than the limit"),
        (
            "\nfn force(person: Person) -> vec2f { return vec2f(); }".into(),
            "f.wgsl:2:1: it must be fn force(",
        ),
        ("fn Force() {}".into(), "it must define fn force("),
        (String::new(), "it must define"),
    ] {
        desk.write("f.wgsl", &source);
        let outcome = desk.throng("check s.json");
        assert!(
            outcome.status == 2 && outcome.stderr.contains(expected),
            "{source}: {}",
            outcome.stderr
        );
    }
    desk.write("f.wgsl", &format!("\u{feff}{}", force("return vec2f(parameters.k);")));
    assert_eq!(desk.succeed("check s.json").stderr, "");
    desk.write("g.wgsl", &(force("return vec2f();") + "fn pairforce() {}"));
    let slips = desk.succeed("check s.json --set model.custom.file=g.wgsl");
    let slips = slips.stdout + &slips.stderr;
    assert!(
        slips.contains("fn pairforce is never used") && slips.contains("parameters.k is never"),
        "{slips}"
    );
    for (change, expected) in [
        ("file=h.wgsl", "h.wgsl"),
        ("source=x", "exactly one of"),
        ("parameters.fn=1", "cannot be a name"),
        ("range=11", "model.custom.range"),
    ] {
        let outcome = desk.throng(&format!("check s.json --set model.custom.{change}"));
        assert!(outcome.status == 2 && outcome.stderr.contains(expected), "{}", outcome.stderr);
    }
}
