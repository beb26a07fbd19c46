use super::*;
use crate::scenario::examples::EXAMPLES;

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

fn drop_on(user: &mut User, path: PathBuf) {
    user.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(path)));
    user.settle();
}

#[test]
fn with_nothing_to_show_it_offers_every_bundled_example() {
    let Some(mut user) = User::new(Window { paused: true, ..Window::default() }, Backend::Cpu)
    else {
        return;
    };
    assert!(EXAMPLES.iter().all(|example| user.sees(example.summary)));
    user.click("Room");
    assert_eq!(
        (user.app().title(), user.frame().present),
        ("Room with one door - Throng".into(), 200)
    );
    user.click("File");
    user.click("Example: School");
    assert_eq!(user.app().title(), "School floor with three exits - Throng");

    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios");
    let is_json = |entry: &std::fs::DirEntry| entry.path().extension().is_some_and(|e| e == "json");
    assert_eq!(folder.read_dir().unwrap().flatten().filter(is_json).count(), EXAMPLES.len());
    for example in &EXAMPLES {
        let file =
            Scenario::from_file(folder.join(example.title.to_lowercase() + ".json")).unwrap();
        assert_eq!(
            example.scenario().unwrap().to_json().replace("\\n", ""),
            file.to_json().replace("\\n", "")
        );
    }
}

#[test]
fn a_file_is_opened_from_the_menu_or_by_dropping_it_and_a_bad_one_leaves_the_scene() {
    let (desk, mut other) = (Desk::new(), pair());
    other["name"] = "Other".into();
    desk.write("other.json", &other);
    let Some(mut user) = User::viewing(&desk.write("pair.json", &pair()), Backend::Cpu) else {
        return;
    };
    user.click("File");
    user.click("Open a scenario");
    user.wait(|user| user.sees("other.json"));
    user.click("other.json");
    user.press(Key::Enter);
    assert_eq!(user.app().title(), "Other - Throng");

    other["sources"][0]["target"] = "exti".into();
    drop_on(&mut user, desk.write("bad.json", &other));
    assert!(user.sees("bad.json: sources.0.target") && user.app().title() == "Other - Throng");
    user.click("Step");
    user.wait(|user| user.frame().time == 0.01);
    user.click("Dismiss");
    assert!(!user.sees("bad.json"));
    // The file on show is watched again.
    desk.write("other.json", &pair());
    user.wait(|user| user.app().title() == "Pair - Throng");
    drop_on(&mut user, desk.path(""));
    assert!(user.sees("is not the folder of a run"));
}

#[test]
fn a_saved_file_or_plan_is_reloaded_under_the_same_camera() {
    let (desk, mut scenario) = (Desk::new(), pair());
    scenario["geometry"]["walkable"] = json!({"file": "plan.wkt"});
    let Some(mut user) = User::viewing(&desk.write("pair.json", &scenario), Backend::Cpu) else {
        return;
    };
    assert!(user.sees("plan.wkt") && user.app().shown.is_none());
    desk.write("plan.wkt", &"POLYGON ((0 0, 20 0, 20 10, 0 10, 0 0))");
    user.wait(|user| user.app().shown.is_some());
    assert_eq!(user.app().error, None);

    user.press(Key::Plus);
    let held = user.point(5.0, 8.0);
    desk.write("plan.wkt", &"POLYGON ((-7 0, 20 0, 20 10, -7 10, -7 0))");
    user.wait(|user| user.session().scene().world.site.walkable.area > 269.0);
    assert!(user.point(5.0, 8.0).distance(held) < 0.01);

    desk.write("pair.json", &"{\n\"name\": ");
    user.wait(|user| user.sees("line 2"));
    user.click("Restart");
    assert!(user.frame().present == 2 && user.sees("line 2"));
    scenario["sources"][0]["positions"] = json!([[1, 1]]);
    desk.write("pair.json", &scenario);
    user.wait(|user| user.frame().present == 1);
    assert_eq!(user.app().error, None);
}

#[test]
fn a_run_is_replayed_forwards_and_back() {
    let desk = Desk::new();
    let summary = desk.run(&desk.write("pair.json", &pair()), "run", Backend::Cpu);
    let Some(mut user) = User::viewing(&desk.path("run"), Backend::Cpu) else { return };
    user.click("Trails");
    user.drag(user.point(2.0, 2.0), user.point(2.0, 2.0));
    for (time, present) in [(15.25, 1), (6.05, 2)] {
        user.enter("Time", &time.to_string());
        user.wait(|user| user.frame().time == time);
        let figure = user.frame().selected.unwrap().1.unwrap().figure;
        let position = user.session().scene().world.site.lattice.scenario(figure.position);
        assert!(
            (position.x - (2.0 + time - 0.5)).abs() < 0.02
                && (figure.velocity.x - 1.0).abs() < 0.01
        );
        assert!(user.frame().present == present && user.sees("forces are not saved"));
    }
    user.click("Step");
    user.wait(|user| user.frame().time == 6.1);
    let slider = user.get_by_role_and_label(Role::Slider, "Time").rect();
    user.drag(slider.center(), slider.right_center() + egui::vec2(30.0, 0.0));
    user.wait(|user| user.sees("Everyone has arrived"));
    assert!(Some(user.frame().time) == summary.evacuation_time && user.sees("not on the site"));
    user.click("Restart");
    user.wait(|user| user.frame().time == 0.0);
}

#[test]
fn a_change_to_the_file_waits_for_results_that_are_being_written() {
    let (desk, mut other) = (Desk::new(), pair());
    other["name"] = "Other".into();
    let subject = Some(Subject::new(desk.write("pair.json", &pair())));
    let window =
        Window { subject, output: Some(desk.output("out")), speed: 12.0, ..Window::default() };
    let Some(mut user) = User::new(window, Backend::Cpu) else { return };
    desk.write("pair.json", &other);
    user.wait(|user| user.app().title() == "Other - Throng");
    assert!(user.close().unwrap().evacuation_time.is_some());
}

#[test]
fn a_restart_that_fails_puts_the_sliders_back() {
    let (desk, mut scenario) = (Desk::new(), pair());
    scenario["geometry"]["walkable"] = json!({"file": "plan.wkt"});
    desk.write("plan.wkt", &"POLYGON ((0 0, 20 0, 20 10, 0 10, 0 0))");
    let Some(mut user) = User::viewing(&desk.write("pair.json", &scenario), Backend::Cpu) else {
        return;
    };
    desk.write("plan.wkt", &"POLYGON ((0 0, 20");
    user.wait(|user| user.sees("Dismiss"));
    user.click("Model");
    user.enter("relaxation_time", "2");
    user.enter("wall_range", "0.9");
    assert!(user.sees("relaxation_time=2") && !user.sees("wall_range="));
}
