// SPDX-License-Identifier: GPL-3.0-or-later
// The joint decoder of a distributed code, and the decoder of one source's time-shared code.
#include "codes/djscc_code.h"
#include "decoders/list/list_decoder.h"
#include "decoders/scale/scaled_decoder.h"

#include <nlohmann/json.hpp>

#include <atomic>

namespace gr::jscc {

namespace {

//! Frames are decoded in rounds of about this many LLRs, which bounds the scratch memory.
constexpr size_t llrs_per_round = size_t{ 1 } << 19;

struct scratch {
    std::vector<float> llr, side, table;
    bit_vector bits;
    std::vector<frame_report> reports;
    std::vector<uint16_t> outcomes; //!< for each position, the bits of the sources that are known
    std::vector<uint16_t> known;    //!< for each frame, which sources those are
};
constexpr size_t scratch_bytes = llrs_per_round * (sizeof(float) + sizeof(uint16_t) + 1);

template <typename T>
void copy_rows(
    const T* from, size_t from_stride, T* to, size_t to_stride, size_t width, size_t rows)
{
    for (size_t i = 0; i < rows; ++i)
        std::copy_n(from + i * from_stride, width, to + i * to_stride);
}

//! Decodes one QSPC within a source's frames.
struct part {
    decoder::sptr inner;
    const code* whole;
    size_t first_llr, first_bit;

    size_t width() const { return inner->code()->source_length(); }

    //! \p side, and what it leaves in own.bits and own.reports, cover this part alone.
    void decode(const float* llr,
                const float* side,
                size_t frames,
                uint8_t* bits,
                frame_report* reports,
                scratch& own) const
    {
        const size_t uses = inner->code()->channel_length();
        own.llr.resize(frames * uses);
        own.bits.resize(frames * width());
        own.reports.resize(frames);
        copy_rows(llr + first_llr, whole->channel_length(), own.llr.data(), uses, uses, frames);
        inner->decode(own.llr.data(), side, frames, own.bits.data(), own.reports.data());
        copy_rows(own.bits.data(), width(), bits + first_bit, whole->source_length(), width(),
                  frames);
        for (size_t i = 0; i < frames; ++i)
            reports[i] = first_bit == 0 ? own.reports[i] : joint_report(reports[i], own.reports[i]);
    }
};

//! The decoders of every part of every source.
class part_decoders
{
public:
    part_decoders(const std::vector<code::sptr>& codes, const std::string& name, fields& options)
    {
        const size_t list_size = read_search_options(*codes.front(), options).list_size;
        read_llr_scale(options);
        for (const auto& whole : codes) {
            size_t first_llr = 0, first_bit = 0;
            for (const auto& code : qspc_parts(whole)) {
                parts.push_back({ make_decoder(code, name, options.parameters().dump()),
                                  whole.get(), first_llr, first_bit });
                first_llr += code->channel_length();
                first_bit += code->source_length();
                bytes += parts.back().inner->workspace_bytes();
            }
            d_round = std::clamp<size_t>(llrs_per_round / (first_llr + first_bit), 1, d_round);
        }
        check_workspace("list_size", list_size, bytes);
    }

    //! Calls \p decode with the first frame of each round, its number of frames, and scratch.
    template <typename Decode>
    void in_rounds(size_t frames, const Decode& decode) const
    {
        d_pool.borrow(std::make_unique<scratch>, [&](scratch& own) {
            for (size_t first = 0; first < frames; first += d_round)
                decode(first, std::min(d_round, frames - first), own);
        });
    }

    std::string take_warning() const
    {
        for (const part& each : parts)
            if (std::string text = each.inner->take_warning(); !text.empty())
                return d_warned.exchange(true) ? "" : text;
        return "";
    }

    std::vector<part> parts; //!< source by source
    size_t bytes = scratch_bytes;

private:
    size_t d_round = llrs_per_round;
    mutable std::atomic<bool> d_warned{ false };
    workspace_pool<scratch> d_pool;
};

class pair_decoder final : public decoder
{
public:
    pair_decoder(const code::sptr& code, const std::string& name, fields& options)
        : decoder(code), d_all({ code }, name, options)
    {
    }

    bool accepts_side() const override { return true; }
    size_t workspace_bytes() const override { return d_all.bytes; }
    std::string take_warning() const override { return d_all.take_warning(); }

private:
    void decode_frames(const float* llr,
                       const float* side,
                       size_t frames,
                       uint8_t* bits,
                       frame_report* reports,
                       float* /*soft*/) const override
    {
        const size_t in = code()->channel_length(), out = code()->source_length();
        d_all.in_rounds(frames, [&](size_t first, size_t count, scratch& own) {
            for (const part& now : d_all.parts) {
                own.side.assign(count * now.width(), 0);
                if (side != nullptr)
                    copy_rows(side + first * out + now.first_bit, out, own.side.data(), now.width(),
                              now.width(), count);
                now.decode(llr + first * in, own.side.data(), count, bits + first * out,
                           reports + first, own);
            }
        });
    }

    part_decoders d_all;
};

//! Decodes the sources in turn. One that fails its CRC is unknown to those after it.
class joint_decoder final : public distributed_decoder
{
public:
    joint_decoder(const code::sptr& code, const std::string& name, fields& options)
        : distributed_decoder(code), d_code(static_cast<const djscc_code&>(*code)),
          d_all(d_code.codes(), name, options)
    {
    }

    size_t workspace_bytes() const override { return d_all.bytes; }
    std::string take_warning() const override { return d_all.take_warning(); }

    void decode_sources(const float* const* llr,
                        size_t frames,
                        uint8_t* const* bits,
                        frame_report* const* reports) const override
    {
        const size_t shares = d_code.orders.size();
        d_all.in_rounds(frames, [&](size_t first, size_t count, scratch& own) {
            for (size_t share = 0; share < shares; ++share) {
                own.outcomes.assign(count * d_all.parts[share].width(), 0);
                own.known.assign(count, 0);
                for (const size_t i : d_code.orders[share]) {
                    const part& now = d_all.parts[i * shares + share];
                    infer_side(now, i, own);
                    now.decode(llr[i] + first * now.whole->channel_length(), own.side.data(), count,
                               bits[i] + first * d_code.source_length(), reports[i] + first, own);
                    learn(now, i, own);
                }
            }
        });
    }

private:
    //! For each outcome of the \p known sources, what it adds to the prior of this one.
    void tabulate(const part& now, size_t source, size_t known, std::vector<float>& table) const
    {
        const size_t bit = d_code.joint.bit(source), outcomes = d_code.joint.mass.size();
        std::vector<double> mass(outcomes);
        for (size_t i = 0; i < outcomes; ++i)
            mass[i & (known | bit)] += d_code.joint.mass[i];
        const float prior = static_cast<const qspc_code&>(*now.inner->code()).prior;
        table.assign(outcomes, 0);
        for (size_t i = 0; i < outcomes; ++i)
            if ((i & ~known) == 0 && mass[i] + mass[i | bit] > 0)
                table[i] = model_llr(mass[i], mass[i | bit]) - prior;
    }

    void infer_side(const part& now, size_t source, scratch& own) const
    {
        own.side.resize(own.outcomes.size());
        for (size_t i = 0, width = now.width(); i < own.known.size(); ++i) {
            if (i == 0 || own.known[i] != own.known[i - 1])
                tabulate(now, source, own.known[i], own.table);
            for (size_t k = i * width; k < (i + 1) * width; ++k)
                own.side[k] = own.table[own.outcomes[k]];
        }
    }

    void learn(const part& now, size_t source, scratch& own) const
    {
        const size_t bit = d_code.joint.bit(source);
        for (size_t i = 0, width = now.width(); i < own.known.size(); ++i) {
            if (!own.reports[i].ok)
                continue;
            own.known[i] |= bit;
            for (size_t k = i * width; k < (i + 1) * width; ++k)
                own.outcomes[k] |= own.bits[k] * bit;
        }
    }

    const djscc_code& d_code;
    part_decoders d_all;
};

std::string needs_crc(const code& code) { return code.has_crc() ? "" : adapting_needs_crc; }

decoder_kind::factory factory(const std::string& name)
{
    return [name](const code::sptr& code, fields& options) -> decoder::sptr {
        if (dynamic_cast<const distributed_code*>(code.get()) != nullptr)
            return std::make_shared<joint_decoder>(code, name, options);
        return std::make_shared<pair_decoder>(code, name, options);
    };
}

const std::vector<std::string> families = { "djscc", "qspc-pair" };
const decoder_kind fixed(families, "scl", 10, factory("scl"));
const decoder_kind adaptive(families, "adaptive-scl", 20, factory("adaptive-scl"), needs_crc);

} // namespace

distributed_decoder::sptr distributed_decoder::from(const decoder::sptr& decoder)
{
    sptr joint = std::dynamic_pointer_cast<distributed_decoder>(decoder);
    if (!joint)
        refuse("decoder", decoder ? "that of a " + decoder->code()->family() + " code" : "null",
               "that of a distributed code, such as the preset djscc-2048");
    return joint;
}

const std::vector<code::sptr>& distributed_decoder::codes() const
{
    return static_cast<const distributed_code&>(*code()).codes();
}

} // namespace gr::jscc
