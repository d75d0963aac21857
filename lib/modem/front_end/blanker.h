// SPDX-License-Identifier: GPL-3.0-or-later
// The noise blanker, which erases clicks.
#pragma once

#include "modem/sample.h"

namespace gr::jscc::modem {

/*!
 * An ordered-statistic detector, as in radar. The stream is cut into cells of two symbols, and the
 * reference level is a little above the median power of the cells around. A median follows a step
 * and ignores a pulse that fills under half its window. So whatever is loud for up to
 * longest_click symbols is erased, and the edges of a longer transmission are not.
 */
class blanker
{
public:
    static constexpr size_t longest_click = 48;

    //! A sample, or a whole cell, is erased if its power is so many times the reference.
    blanker(size_t samples_per_symbol, float sample_threshold, float cell_threshold);

    /*!
     * Replaces \p samples with the output that they complete. For each sample that it erases, it
     * adds the number in the stream to \p erased.
     */
    void process(std::vector<sample>& samples, std::vector<int64_t>& erased);

private:
    void blank_cell(size_t cell, std::vector<int64_t>& erased);

    size_t d_cell_length;
    float d_sample_threshold;
    float d_cell_threshold;
    int64_t d_first = 0;         //!< The number of d_held[0].
    std::vector<sample> d_held;  //!< From the first cell that has not gone out.
    std::vector<float> d_powers; //!< Of each cell, from the start of that cell's window.
    std::vector<float> d_peaks;  //!< Of each cell in d_held.
};

} // namespace gr::jscc::modem
