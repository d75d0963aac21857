// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/jscc/code.h>

namespace gr::jscc {

//! The sizes of one frame's soft values, in bins of half an octave. They are LLRs at some scale.
class llr_histogram
{
public:
    llr_histogram(const float* values, size_t count);

    //! The mutual information, in bits for each symbol, that the values claim at this scale.
    double information(double scale) const;

    //! The scale at which they claim so much, or nearly all that their erasures allow.
    double scale_for(double information) const;

    /*!
     * The maximum-likelihood scale, within bounds, if \p codeword was sent. At that scale the
     * values that contradict it sum to what they themselves predict: logistic regression.
     */
    double likeliest_scale(const uint8_t* codeword, double least, double most) const;

private:
    struct bin {
        double count, size;
    };

    const float* d_values;
    size_t d_count;
    size_t d_certain = 0; //!< the infinite values, which no scale changes
    std::vector<bin> d_bins;
};

//! The mutual information of the channel that a code was designed for, in bits for each symbol.
double design_information(const code& code);

} // namespace gr::jscc
