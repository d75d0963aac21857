// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/scale/scale_watch.h"

#include "decoders/list/reference_trellis.h"
#include "decoders/scale/llr_histogram.h"

namespace gr::jscc {

namespace {

//! A few bad frames are bad luck.
constexpr int alarming_lead = 8;
//! A failed frame takes longer to examine than SC takes to decode it, so later ones are sampled.
constexpr uint64_t first_frames = 64, sampling_period = 61;

} // namespace

scale_watch::scale_watch(const code& code)
    : d_code(code), d_too_good((1 + design_information(code)) / 2)
{
}

bool scale_watch::contradicts(const float* llr,
                              const uint8_t* bits,
                              const frame_report& report) const
{
    const size_t length = d_code.channel_length();
    const double of_noise = static_cast<double>(length) * M_LN2;
    if (report.metric <= of_noise || llr_histogram(llr, length).information(1) < d_too_good)
        return false;
    // The report's metric includes the source's, and the bits that were never sent.
    std::vector<uint8_t> word(length);
    d_code.encode_or_escape(bits, word.data());
    double metric = 0;
    for (size_t i = 0; i < length; ++i)
        metric += reference_trellis::cost(reference_trellis::input(llr[i]), word[i] != 0);
    return metric > of_noise * 3 / 4;
}

void scale_watch::observe(const float* llr,
                          size_t frames,
                          const uint8_t* bits,
                          const frame_report* reports)
{
    const uint64_t before = d_seen.fetch_add(frames);
    for (size_t i = 0; i < frames && !d_due; ++i) {
        if (before + i >= first_frames && (before + i) % sampling_period != 0)
            continue;
        if (!contradicts(llr + i * d_code.channel_length(), bits + i * d_code.source_length(),
                         reports[i]))
            d_lead = std::max(d_lead - 1, 0);
        else if (++d_lead >= alarming_lead)
            d_due = true;
    }
}

std::string scale_watch::take_warning()
{
    if (!d_due || d_taken.exchange(true))
        return "";
    return "frames keep contradicting their own LLRs. If these are symbols, soft bits or hard "
           "decisions, give the decoder the option llr_scale=\"auto\". If they are true LLRs, "
           "check that positive means 1, that the frames are aligned, and that the code suits the "
           "data and is the sender's";
}

} // namespace gr::jscc
