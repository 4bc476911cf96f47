//! Scans of `f32` scores, written so that they vectorise.

/// The first position of the largest score, unless every score is minus infinity.
pub(super) fn highest(scores: &[f32]) -> Option<usize> {
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    let (chunks, rest) = scores.as_chunks::<8>();
    let lanes = chunks.iter().fold([f32::NEG_INFINITY; 8], |lanes, chunk| {
        core::array::from_fn(|lane| larger(lanes[lane], chunk[lane]))
    });
    let best = lanes
        .iter()
        .chain(rest)
        .copied()
        .fold(f32::NEG_INFINITY, larger);
    if best == f32::NEG_INFINITY {
        return None;
    }
    let lacks_best =
        |chunk: &&[f32; 8]| chunk.iter().fold(true, |all, &score| all & (score != best));
    let skipped = 8 * chunks.iter().take_while(lacks_best).count();
    Some(skipped + scores[skipped..].iter().position(|&score| score == best)?)
}
