//! Freedoms, redundancy and conflicts, where counting would get them wrong.

use quadra_solver::{Conflict, Relation, Status, System, Unit, Way};

use crate::{assert_near, bar, known, solved};

fn conflict(system: System) -> Conflict {
    match system.solve().status() {
        Status::Conflict(conflict) => conflict.clone(),
        other => panic!("{other:?}"),
    }
}

/// Bars of length 5 from the origin to (`reach`, 0), guessed with a sag.
fn chain(links: usize, reach: f64) -> System {
    let mut system = System::default();
    let mut last = known(&[0.0, 0.0]);
    for i in 1..=links {
        let next = if i == links { known(&[reach, 0.0]) } else { system.point(&[5.0 * i as f64, -1.0]) };
        bar(&mut system, &last, &next, 5.0);
        last = next;
    }
    system
}

#[test]
fn a_taut_chain_has_no_freedom_and_a_slack_one_has() {
    for links in 2..6 {
        let taut = solved(chain(links, 5.0 * links as f64));
        assert_eq!((taut.dof(), taut.redundant()), (0, vec![]), "{links} links");
        assert_eq!(solved(chain(links, 4.0 * links as f64)).dof(), links - 2);
    }
}

#[test]
fn a_chain_too_short_misses_by_the_difference() {
    let Conflict { constraints, minimal, miss, .. } = conflict(chain(4, 23.0));
    assert_eq!((constraints, minimal), (vec![0, 1, 2, 3], true));
    assert_near(&[miss.unwrap().amount], &[3.0], 1e-6);
    assert_eq!(miss.unwrap().unit, Unit::Length);
}

#[test]
fn the_conflict_named_is_the_smallest_and_not_just_one_with_nothing_to_spare() {
    let mut system = System::default();
    let x: Vec<_> = (0..4).map(|_| system.number(0.0)).collect();
    system.add(Relation::equal(&x[0], &1.0.into()));
    (1..4).for_each(|i| _ = system.add(Relation::equal(&(&x[i] - &x[i - 1]), &1.0.into())));
    system.add(Relation::equal(&x[3], &9.0.into()));
    system.add(Relation::equal(&(&x[3] - &x[2]), &2.0.into()));
    assert_eq!(conflict(system).constraints, [3, 5]);
}

#[test]
fn a_parallelogram_folded_flat_has_one_freedom() {
    let mut system = System::default();
    let (b, c) = (system.point(&[3.0, 0.0]), system.point(&[13.0, 0.0]));
    bar(&mut system, &known(&[0.0, 0.0]), &b, 3.0);
    bar(&mut system, &b, &c, 10.0);
    bar(&mut system, &c, &known(&[10.0, 0.0]), 3.0);
    let solution = solved(system);
    assert_eq!((solution.dof(), solution.redundant()), (1, vec![]));
}

#[test]
fn a_dead_end_is_backed_out_of() {
    let mut system = System::default();
    let (p, q) = (system.point(&[4.0, 1.0]), system.point(&[4.0, -9.0]));
    bar(&mut system, &known(&[0.0, 0.0]), &p, 5.0);
    bar(&mut system, &known(&[8.0, 0.0]), &p, 5.0);
    bar(&mut system, &p, &q, 5.0);
    bar(&mut system, &known(&[4.0, -11.0]), &q, 5.0);
    let solution = solved(system);
    assert_near(&solution.position().point(&p), &[4.0, -3.0], 1e-12);
    assert!(solution.changed_sides());
}

#[test]
fn a_point_on_a_circle_can_slide_along_its_tangent() {
    let mut system = System::default();
    let p = system.point(&[6.0, 8.0]);
    bar(&mut system, &known(&[0.0, 0.0]), &p, 5.0);
    let solution = solved(system);
    let [quadra_solver::Freedom { way: Way::Slide(direction), .. }] = &solution.freedoms()[..] else { panic!() };
    assert_near(direction, &[0.8, -0.6], 1e-9);
    assert_eq!((solution.numeric_blocks(), solution.free_objects()), (0, vec![0]));
}

#[test]
fn an_equation_met_only_at_infinity_is_never_called_solved() {
    for function in
        [|x: &quadra_solver::Expr| x.apply(quadra_solver::Function::Exp), |x: &_| quadra_solver::Expr::from(1.0) / x]
    {
        let mut system = System::default();
        let x = system.number(1.0);
        system.add(Relation::equal(&function(&x), &0.0.into()));
        assert_ne!(system.solve().status(), &Status::Solved);
    }
}

#[test]
fn a_cancelled_solve_gives_up_and_claims_nothing() {
    let solve = |is_cancelled: bool| {
        let mut system = chain(12, 70.0);
        system.cancel_on(std::sync::Arc::new(is_cancelled.into()));
        system.solve()
    };
    let (whole, stopped) = (solve(false), solve(true));
    assert!(matches!(whole.status(), Status::Conflict(_)) && matches!(stopped.status(), Status::Unsolved(_)));
    assert!(stopped.effort() * 100 < whole.effort());
}
