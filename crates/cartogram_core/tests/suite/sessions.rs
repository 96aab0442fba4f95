//! Solving a step at a time, with no thread.

use std::pin::pin;
use std::time::Duration;

use cartogram_core::internal::slicing::{finish, run_for};
use cartogram_core::internal::solving::{
    Backends, BakedSources, ShowSolver, SolveCommand, SolveEvent, SolveSession, SolveStep,
};
use cartogram_core::{Frame, Method, Strategy, Timeline};

use crate::maps;
use crate::shows::{small, storyboard};

fn start() -> (SolveSession, Timeline, Frame) {
    let show = small("");
    let solver = finish(ShowSolver::new(
        Backends::cpu(),
        &storyboard(&show).unwrap(),
        &show.solver,
        BakedSources::default(),
    ))
    .unwrap();
    let timeline = solver.timelines[0].clone();
    let plain = solver.plain();
    (SolveSession::new(solver), timeline, plain)
}

fn run_until_idle(session: &mut SolveSession) -> Vec<SolveEvent> {
    let mut events = Vec::new();
    loop {
        match finish(session.step()).unwrap() {
            SolveStep::Idle => return events,
            SolveStep::Worked => {}
            SolveStep::Event(event) => events.push(event),
        }
    }
}

#[test]
fn a_session_rests_until_it_is_told_to_solve() {
    let (mut session, timeline, _) = start();
    assert!(run_until_idle(&mut session).is_empty() && timeline.progress() == 0.0);
    finish(session.handle(SolveCommand::Solve { shown: vec![0] }));
    run_until_idle(&mut session);
    assert_eq!(timeline.progress(), 1.0);
}

#[test]
fn the_shortest_slices_give_the_very_frames_of_one_run() {
    for (method, strategy) in [
        (Method::Shape, Strategy::Anchored),
        (Method::Shape, Strategy::Cumulative),
        (Method::Paper, Strategy::Direct),
    ] {
        let show = small("");
        let storyboard = storyboard(&show).unwrap();
        let settings = show.solver.with_method(method).with_strategy(strategy).with_grid(64);
        let solve = async |rings: &mut Vec<_>, steps: &mut u32| {
            let baked = BakedSources::default();
            let mut solver =
                ShowSolver::new(Backends::cpu(), &storyboard, &settings, baked).await.unwrap();
            while solver.step(&[]).await.unwrap() {
                *steps += 1;
            }
            rings.extend(
                [0.0, 1.3, 2.0].map(|time| solver.timelines[0].sample(time).unwrap().rings(1)),
            );
        };
        let (mut at_once, mut in_slices, mut steps, mut slices) = (Vec::new(), Vec::new(), 0, 0);
        finish(solve(&mut at_once, &mut steps));
        {
            let mut uncounted = 0;
            let mut work = pin!(solve(&mut in_slices, &mut uncounted));
            while run_for(Duration::ZERO, work.as_mut()).is_pending() {
                slices += 1;
            }
        }
        assert_eq!(in_slices, at_once);
        assert!(slices > steps, "{slices} slices for {steps} solves, so none stopped halfway");
    }
}

#[test]
fn other_work_between_the_steps_changes_no_frame() {
    let (mut undisturbed, wanted, _) = start();
    finish(undisturbed.handle(SolveCommand::Solve { shown: vec![0] }));
    run_until_idle(&mut undisturbed);

    let (mut session, timeline, plain) = start();
    finish(session.handle(SolveCommand::Solve { shown: vec![0] }));
    for steps in 1..5 {
        for _ in 0..steps {
            assert!(matches!(finish(session.step()).unwrap(), SolveStep::Worked));
        }
        finish(session.handle(SolveCommand::Trace { time: 2.0 }));
        finish(session.handle(SolveCommand::Follow {
            start: plain.clone(),
            values: vec![9.0, 1.0, 4.0],
            request: 0,
        }));
        assert_eq!(run_until_idle(&mut session).len(), 3);
        finish(session.handle(SolveCommand::StopFollowing));
    }
    run_until_idle(&mut session);
    for time in [0.0, 0.35, 1.0, 1.9] {
        let distance =
            maps::distance(&plain, &timeline.sample(time).unwrap(), &wanted.sample(time).unwrap());
        assert!(distance < 1e-6, "{distance} at {time}");
    }
}

#[test]
fn strides_wait_for_the_screen_and_settle_on_the_newest_values() {
    let (mut session, _, plain) = start();
    let newest = vec![20.0, 1.0, 4.0];
    finish(session.handle(SolveCommand::Follow {
        start: plain.clone(),
        values: vec![1.0],
        request: 1,
    }));
    assert!(matches!(
        run_until_idle(&mut session)[..],
        [SolveEvent::Settled { request: 1, error: Some(_) }]
    ));
    finish(session.handle(SolveCommand::Follow {
        start: plain.clone(),
        values: vec![1.0, 1.0, 9.0],
        request: 2,
    }));
    finish(session.handle(SolveCommand::Follow {
        start: plain.clone(),
        values: newest.clone(),
        request: 3,
    }));
    let mut shown = plain;
    let mut settled = None;
    while settled.is_none() {
        let events = run_until_idle(&mut session);
        assert!((1..=2).contains(&events.len()));
        for event in events {
            match event {
                SolveEvent::Stride(stride) => shown = stride.sample(1.0),
                SolveEvent::Settled { request, error } => settled = Some((request, error)),
                _ => panic!("nothing else was asked for"),
            }
            finish(session.handle(SolveCommand::StrideTaken));
        }
    }
    assert_eq!(settled, Some((3, None)));
    assert!(maps::error(&shown, &newest) < 0.01);
}
