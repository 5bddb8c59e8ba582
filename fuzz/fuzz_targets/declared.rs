//! A file that declares its types (ARFF, Orange, SPSS or Stata) is refused, or gives the same table
//! in every way that it can be read.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tablab_fuzz::check_all_ways_agree(bytes.to_vec()));
