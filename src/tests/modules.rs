//! Systems of modules against the join of their modules' answer sets.

use proptest::prelude::*;

use super::cases::{Mix, programs};
use super::harness::{config, exhaustive, models, read};
use super::oracle::{Answer, Oracle};
use crate::program::System;

const MIX: Mix = Mix { minimize: 0, directives: 0, ..Mix::ALL };

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_model_is_one_of_each_module(first in programs(MIX), second in programs(MIX), options in exhaustive()) {
        let mut system = System::default();
        [&first, &second].into_iter().for_each(|module| system.add(String::new(), read(module.aspif())).unwrap());
        let shared = (1 << first.atoms_after_step[0].min(second.atoms_after_step[0])) - 1;
        let others = Oracle::new(&second, 0).answers();
        let mut expected = Vec::new();
        for one in Oracle::new(&first, 0).answers() {
            let join = |other: &Answer| Answer { costs: vec![], atoms: one.atoms | other.atoms, names: &one.names | &other.names };
            expected.extend(others.iter().filter(|other| (one.atoms ^ other.atoms) & shared == 0).map(join));
        }
        expected.sort();
        assert_eq!(models(&system.program, &options), expected);
    }
}
