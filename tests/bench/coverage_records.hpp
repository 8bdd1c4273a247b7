#pragma once

#include <cstddef>

/// Prints how often the default bounds of a fitted law hold, for tests with mixed kinds of record.
void measure_mixed_records(std::size_t samples);

/// Prints how often the bounds of curves without a law hold.
void measure_curves(std::size_t samples);
