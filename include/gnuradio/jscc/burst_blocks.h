// SPDX-License-Identifier: GPL-3.0-or-later
// A BPSK burst modem that works far below 0 dB. Frequencies are fractions of the symbol rate.
// A drift is in hertz a second, over the square of the symbol rate.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/hier_block2.h>
#include <gnuradio/jscc/band_status.h>
#include <gnuradio/jscc/decoder.h>

#include <cmath>

namespace gr::jscc {

/*!
 * Source bits to complex samples with an RMS of 0.5.
 *
 * A burst starts with the tags tx_sob and packet_len, and ends with tx_eob. One with fewer frames
 * goes out at the end of the stream, or once its first frame has waited \p timeout seconds.
 * Frames are cut and numbered as in stream_blocks.h. A frame with the tag tx_time starts a burst,
 * which takes that tag.
 */
class JSCC_API burst_transmitter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<burst_transmitter>;
    static sptr make(const code::sptr& code,
                     int samples_per_symbol = 4,
                     int frames_per_burst = 4,
                     double timeout = 0.25,
                     const std::string& length_tag_key = "");
};

//! What a receiver has seen so far. Any thread may ask.
struct burst_status {
    uint64_t bursts = 0;         //!< Bursts that were demodulated.
    uint64_t lost_bursts = 0;    //!< Frames that were missed, in units of frames_per_burst.
    uint64_t refused_bursts = 0; //!< Bursts of another code or format version.
    std::string refusal;         //!< Why the last of those was refused.
    double esn0 = NAN;           //!< Of the last burst, in dB.
    double frequency_offset = NAN;
    double drift = NAN;
    double doppler_spread = NAN; //!< Roughly, if the last burst faded. Otherwise 0.
    uint64_t unread_headers = 0; //!< Bursts that were found, but whose header could not be read.
    band_status band = {};
};

/*!
 * Complex samples to LLRs, and optionally to the symbols that they came from.
 *
 * Each frame starts with the tag jscc_frame, its number at the transmitter. A frame that was
 * received also has jscc_esn0 (dB), jscc_frequency_offset, jscc_sample (the input sample at its
 * first symbol) and any rx_time and tx_time. One that was missed is all zeros,
 * and comes out when a later burst shows the gap. Where the numbers jump, jscc_skipped says how
 * many frames were lost there: none, if a transmitter restarted or another took its turn.
 */
class JSCC_API burst_llr_cf : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<burst_llr_cf>;
    static sptr make(const code::sptr& code,
                     int samples_per_symbol = 4,
                     int frames_per_burst = 4,
                     double max_frequency_offset = 0.1,
                     double max_drift = 1e-5);

    virtual burst_status status() const = 0;
};

/*!
 * Complex samples to a PDU of source bits for each frame that was received, on the port "frames".
 *
 * The metadata holds "frame", "ok", "metric", "error_probability", "esn0" (dB), "frequency_offset",
 * "sample", and any "rx_time" and "tx_time".
 */
class JSCC_API burst_receiver : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<burst_receiver>;
    static sptr make(const decoder::sptr& decoder,
                     int samples_per_symbol = 4,
                     int frames_per_burst = 4,
                     double max_frequency_offset = 0.1,
                     double max_drift = 1e-5);

    virtual burst_status status() const = 0;
};

} // namespace gr::jscc
