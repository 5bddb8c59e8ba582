//! Any link is opened or refused, and a recipe that came from one can be shared again.
#![no_main]

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use tablab_handout::link::{decode, encode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The bytes stand for each layer in turn, as a checksum hides the innermost from a fuzzer.
    let packed = miniz_oxide::deflate::compress_to_vec_zlib(bytes, 0);
    for link in [
        String::from_utf8_lossy(bytes).into(),
        URL_SAFE_NO_PAD.encode(bytes),
        URL_SAFE_NO_PAD.encode(packed),
    ] {
        if let Ok(recipe) = decode(&link) {
            assert_eq!(encode(&recipe).and_then(|again| decode(&again)), Ok(recipe));
        }
    }
});
