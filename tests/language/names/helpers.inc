let shared = 21
fn twice(x) = 2 * x
