// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/front_end/blanker.h"

#include "modem/front_end/erasure.h"

#include <algorithm>
#include <array>

namespace gr::jscc::modem {
namespace {

constexpr size_t cell_symbols = 2;
//! So many cells above the median, the reference rises in time for the tail of a first pulse.
constexpr size_t head_start = 3;
constexpr size_t reach = blanker::longest_click / cell_symbols + head_start;
constexpr size_t window = 2 * reach + 1;
constexpr size_t reference_rank = reach + head_start;
//! The power of a cell that is missing. It is never taken for a quiet one.
constexpr float unknown = std::numeric_limits<float>::infinity();

} // namespace

blanker::blanker(size_t samples_per_symbol, float sample_threshold, float cell_threshold)
    : d_cell_length(cell_symbols * samples_per_symbol), d_sample_threshold(sample_threshold),
      d_cell_threshold(cell_threshold), d_powers(reach, unknown)
{
}

void blanker::process(std::vector<sample>& samples, std::vector<int64_t>& erased)
{
    d_held.insert(d_held.end(), samples.begin(), samples.end());
    for (size_t cell = d_peaks.size(); cell < d_held.size() / d_cell_length; cell++) {
        float sum = 0, peak = 0;
        size_t present = 0;
        for (size_t i = cell * d_cell_length; i < (cell + 1) * d_cell_length; i++)
            if (!is_erasure(d_held[i])) {
                const float power = std::norm(d_held[i]);
                sum += power;
                peak = std::max(peak, power);
                present++;
            }
        d_powers.push_back(present ? sum / present : unknown);
        d_peaks.push_back(peak);
    }

    const size_t cells = d_peaks.size() - std::min(d_peaks.size(), reach);
    for (size_t cell = 0; cell < cells; cell++) {
        // Counting is much quicker than finding the reference, and clears nearly every cell.
        const float level =
            std::max(d_peaks[cell] / d_sample_threshold,
                     std::min(d_powers[cell + reach], d_peaks[cell]) / d_cell_threshold);
        unsigned quieter = 0;
        for (size_t i = 0; i < window; i++)
            quieter += d_powers[cell + i] < level;
        if (quieter > reference_rank)
            blank_cell(cell, erased);
    }

    const size_t count = cells * d_cell_length;
    samples.assign(d_held.begin(), d_held.begin() + count);
    d_held.erase(d_held.begin(), d_held.begin() + count);
    d_powers.erase(d_powers.begin(), d_powers.begin() + cells);
    d_peaks.erase(d_peaks.begin(), d_peaks.begin() + cells);
    d_first += count;
}

void blanker::blank_cell(size_t cell, std::vector<int64_t>& erased)
{
    std::array<float, window> sorted;
    std::copy_n(&d_powers[cell], window, sorted.begin());
    std::nth_element(sorted.begin(), sorted.begin() + reference_rank, sorted.end());
    const float reference = sorted[reference_rank];
    const bool whole = d_powers[cell + reach] / d_cell_threshold > reference;
    for (size_t i = cell * d_cell_length; i < (cell + 1) * d_cell_length; i++)
        if (!is_erasure(d_held[i]) &&
            (whole || std::norm(d_held[i]) > d_sample_threshold * reference)) {
            d_held[i] = erasure;
            erased.push_back(d_first + i);
        }
}

} // namespace gr::jscc::modem
