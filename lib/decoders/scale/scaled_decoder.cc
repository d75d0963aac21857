// SPDX-License-Identifier: GPL-3.0-or-later
/*
 * At our SNRs a frame's sizes say little about its scale, and those of hard decisions nothing. So
 * the first try takes the channel to be the one that the code was designed for. Its codeword then
 * gives the maximum-likelihood scale, and the frame is tried again if that could matter. A metric
 * is a likelihood at any scale, so the lowest one wins.
 */
#include "decoders/scale/scaled_decoder.h"

#include "decoders/scale/llr_histogram.h"

#include <nlohmann/json.hpp>

#include <cmath>

namespace gr::jscc {

namespace {

//! Frames are decoded in rounds of about this many LLRs, which bounds the scratch memory.
constexpr size_t llrs_per_round = size_t{ 1 } << 16;
constexpr int most_tries = 4;
//! A scale within this factor of the true one loses about 0.01 dB.
constexpr double near_enough = 1.15;
//! One try's codeword moves the scale no further: a wrong one would drive it to 0.
constexpr double least_step = 0.7, most_step = 8;
//! A frame that is far from the code's source model decodes only from a strong signal's LLRs.
constexpr double boost = 4;
constexpr double settled_probability = 1e-6, doubtful_probability = 0.1;

bool is_better(const frame_report& now, const frame_report& best)
{
    if (std::isnan(now.metric))
        return now.ok;
    const bool failed = now.error_probability == 1, failed_before = best.error_probability == 1;
    return failed == failed_before ? now.metric < best.metric : failed_before;
}

//! Chooses the scales at which one frame is tried.
class scale_search
{
public:
    scale_search(const float* llr, size_t length, double information)
        : d_sizes(llr, length), d_first(d_sizes.scale_for(information)), d_scale(d_first)
    {
    }

    double scale() const { return d_scale; }

    //! Whether to try again. \p codeword is null unless the last try gave the \p best report.
    bool advance(const frame_report& best, const uint8_t* codeword)
    {
        if (codeword != nullptr) {
            const double step =
                d_sizes.likeliest_scale(codeword, least_step * d_scale, most_step * d_scale) /
                d_scale;
            // Overstated LLRs overstate the log odds as well.
            const double trust = std::min(step * step, 1.0);
            const bool settled =
                best.ok && std::pow(best.error_probability, trust) <= settled_probability;
            if (!settled && (step > near_enough || step < 1 / near_enough)) {
                d_scale *= step;
                return true;
            }
        }
        return try_boost(best);
    }

    bool try_boost(const frame_report& best)
    {
        if (d_boosted || (best.ok && !(best.error_probability > doubtful_probability)))
            return false;
        d_boosted = true;
        d_scale = boost * d_first;
        return true;
    }

private:
    llr_histogram d_sizes;
    double d_first, d_scale;
    bool d_boosted = false;
};

class scaling_decoder final : public decoder
{
public:
    scaling_decoder(const decoder::sptr& inner, llr_scale scale)
        : decoder(inner->code()), d_inner(inner), d_scale(scale),
          d_information(design_information(*code())), d_in(code()->channel_length()),
          d_out(code()->source_length()),
          d_round(std::max<size_t>(llrs_per_round / (d_in + d_out), 1))
    {
    }

    bool accepts_side() const override { return d_inner->accepts_side(); }
    bool gives_soft() const override { return d_inner->gives_soft(); }
    std::string take_warning() const override { return d_inner->take_warning(); }

    size_t workspace_bytes() const override
    {
        return d_inner->workspace_bytes() + d_round * (d_in + 3 * d_out) * sizeof(float);
    }

private:
    //! Where some frames come from and go to.
    struct frames_at {
        const float *llr, *side;
        uint8_t* bits;
        frame_report* reports;
        float* soft;
    };

    void decode_frames(const float* llr,
                       const float* side,
                       size_t frames,
                       uint8_t* bits,
                       frame_report* reports,
                       float* soft) const override
    {
        std::vector<float> scaled(std::min(d_round, frames) * d_in);
        for (size_t i = 0; i < frames; i += d_round) {
            const size_t count = std::min(d_round, frames - i);
            const frames_at round{ llr + i * d_in, side != nullptr ? side + i * d_out : nullptr,
                                   bits + i * d_out, reports + i,
                                   soft != nullptr ? soft + i * d_out : nullptr };
            if (d_scale) {
                multiply(round.llr, count * d_in, *d_scale, scaled.data());
                d_inner->decode(scaled.data(), round.side, count, round.bits, round.reports,
                                round.soft);
            } else {
                search(round, count, scaled.data());
            }
        }
    }

    static void multiply(const float* values, size_t count, double scale, float* scaled)
    {
        std::transform(values, values + count, scaled,
                       [scale](float value) { return static_cast<float>(value * scale); });
    }

    void search(const frames_at& round, size_t count, float* scaled) const
    {
        std::vector<scale_search> searches;
        std::vector<size_t> pending;
        for (size_t i = 0; i < count; ++i) {
            searches.emplace_back(round.llr + i * d_in, d_in, d_information);
            pending.push_back(i);
        }
        std::vector<float> side(round.side != nullptr ? count * d_out : 0);
        std::vector<float> soft(round.soft != nullptr ? count * d_out : 0);
        std::vector<uint8_t> bits(count * d_out), word(d_in);
        std::vector<frame_report> reports(count);

        for (int tries = 1; tries <= most_tries && !pending.empty(); ++tries) {
            for (size_t k = 0; k < pending.size(); ++k) {
                const size_t i = pending[k];
                multiply(round.llr + i * d_in, d_in, searches[i].scale(), scaled + k * d_in);
                if (round.side != nullptr)
                    std::copy_n(round.side + i * d_out, d_out, &side[k * d_out]);
            }
            d_inner->decode(scaled, side.empty() ? nullptr : side.data(), pending.size(),
                            bits.data(), reports.data(), soft.empty() ? nullptr : soft.data());
            size_t unsettled = 0;
            for (size_t k = 0; k < pending.size(); ++k) {
                const size_t i = pending[k];
                const bool better = tries == 1 || is_better(reports[k], round.reports[i]);
                if (better) {
                    round.reports[i] = reports[k];
                    std::copy_n(&bits[k * d_out], d_out, round.bits + i * d_out);
                    if (round.soft != nullptr)
                        std::copy_n(&soft[k * d_out], d_out, round.soft + i * d_out);
                    code()->encode_or_escape(&bits[k * d_out], word.data());
                }
                // The boost has a turn while one more try can still follow it.
                if ((tries == most_tries - 2 && searches[i].try_boost(round.reports[i])) ||
                    searches[i].advance(round.reports[i], better ? word.data() : nullptr))
                    pending[unsettled++] = i;
            }
            pending.resize(unsettled);
        }
    }

    const decoder::sptr d_inner;
    const llr_scale d_scale;
    const double d_information;
    const size_t d_in, d_out, d_round;
};

} // namespace

llr_scale read_llr_scale(fields& options)
{
    const json& value = options.take("llr_scale");
    if (value.is_null())
        return 1;
    if (value.is_string() && lower_case(value.get<std::string>()) == "auto") {
        options.record("llr_scale", "auto");
        return {};
    }
    if (!value.is_number() || value.get<double>() == 0)
        refuse("llr_scale", describe(value), "\"auto\", or a number other than 0");
    options.record("llr_scale", value.get<double>());
    return value.get<double>();
}

decoder::sptr scaled_decoder(const decoder::sptr& inner, llr_scale scale)
{
    return scale == 1.0 ? inner : std::make_shared<scaling_decoder>(inner, scale);
}

} // namespace gr::jscc
