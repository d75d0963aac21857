// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks around a code: sources, channels, LLRs and error counts.
// Bits are one byte each, BPSK sends 1 as +1, a positive LLR means 1, and esn0 is Es/N0 in dB.
#pragma once

#include <gnuradio/jscc/api.h>
#include <gnuradio/sync_block.h>

namespace gr::jscc {

//! Independent bits, each 1 with probability p. The same seed gives the same bits.
class JSCC_API bernoulli_source_b : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<bernoulli_source_b>;
    static sptr make(double p, uint64_t seed = 0);

    virtual double p() const = 0;
    virtual void set_p(double p) = 0;
};

//! One bit stream for each of several correlated sources.
class JSCC_API correlated_source_b : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<correlated_source_b>;
    //! \p distribution has 2^sources probabilities. Source 0 is the index's highest bit.
    static sptr make(const std::vector<double>& distribution, uint64_t seed = 0);
};

//! Bits to the LLRs that a receiver has after BPSK and white Gaussian noise.
class JSCC_API bpsk_awgn_bf : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<bpsk_awgn_bf>;
    static sptr make(double esn0, uint64_t seed = 0);

    virtual double esn0() const = 0;
    virtual void set_esn0(double esn0) = 0;
};

//! Received BPSK symbols of amplitude 1 to LLRs.
class JSCC_API bpsk_llr_ff : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<bpsk_llr_ff>;
    static sptr make(double esn0);

    virtual double esn0() const = 0;
    virtual void set_esn0(double esn0) = 0;
};

//! Bits that differ from the source's with probability q, to side LLRs.
class JSCC_API bsc_llr_bf : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<bsc_llr_bf>;
    static sptr make(double q);

    virtual double q() const = 0;
    virtual void set_q(double q) = 0;
};

/*!
 * Counts the errors in whole frames. Input 0 takes the sent bits, and input 1 the decoded bits.
 *
 * Both inputs are cut into numbered frames as in stream_blocks.h, and each decoded frame is
 * compared with the sent frame of its number, also if the numbers go back. The port "rates" gives a
 * dictionary of all the counts whenever they change.
 */
class JSCC_API ber_sink_b : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ber_sink_b>;
    static sptr make(int64_t frame_length, const std::string& length_tag_key = "");

    //! The bit error rate. NaN before the first frame.
    virtual double ber() const = 0;
    //! The frame error rate. NaN before the first frame.
    virtual double fer() const = 0;
    //! The frames compared.
    virtual uint64_t frames() const = 0;
    virtual uint64_t bit_errors() const = 0;
    virtual uint64_t frame_errors() const = 0;
    //! Sent frames that the decoded stream left out after it began. They are in neither rate.
    virtual uint64_t skipped_frames() const = 0;
    //! Sets the counts to zero. The streams stay aligned.
    virtual void reset() = 0;
};

} // namespace gr::jscc
