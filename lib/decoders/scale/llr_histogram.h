// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/jscc/code.h>

namespace gr::jscc {

/*!
 * A scale is likely to be near the usual one. Without that, a short frame could be explained too
 * well by a likely block at a low scale. The metric is Huber's: quadratic in the scale's
 * logarithm up to 1 dB of SNR or so, and then linear, since a signal may be far stronger.
 */
struct scale_prior {
    double usual;

    //! −ln of the density, less a constant.
    double metric(double scale) const;
    //! Its derivative by the scale's logarithm.
    double slope(double scale) const;
};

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
     * The likeliest scale, within bounds, if \p codeword was sent. With a flat prior, the values
     * that contradict it then sum to what they themselves predict: logistic regression.
     */
    double likeliest_scale(const uint8_t* codeword,
                           const scale_prior& prior,
                           double least,
                           double most) const;

private:
    struct bin {
        double count, size;
    };

    const float* d_values;
    size_t d_count;
    size_t d_certain = 0; //!< the infinite values, which no scale changes
    std::vector<bin> d_bins;
};

//! The mutual information of the channel that a code was designed for, with its SNR raised by so
//! many dB, in bits for each symbol.
double design_information(const code& code, double offset_db = 0);

} // namespace gr::jscc
