// SPDX-License-Identifier: GPL-3.0-or-later
// Sources, channels and LLRs. No output depends on how the scheduler cuts the stream.
#include "blocks/support.h"

#include <gnuradio/jscc/link_blocks.h>

#include <boost/random/normal_distribution.hpp>

#include <cmath>
#include <random>

namespace gr::jscc {
namespace {

constexpr size_t max_sources = 16;

//! Each kind of block has its own \p salt, so that a source and a channel may share a seed.
std::mt19937_64 seeded(uint64_t seed, uint32_t salt)
{
    std::seed_seq sequence{ uint32_t(seed), uint32_t(seed >> 32), salt };
    return std::mt19937_64(sequence);
}

//! From [0, 1). The standard's distributions differ between libraries.
double uniform(std::mt19937_64& random) { return double(random() >> 11) * 0x1p-53; }

double checked_esn0(double esn0) { return in_range("esn0", esn0, -100.0, 100.0); }

//! 2/σ², where σ² = 1/(2·Es/N0).
double llr_scale(double esn0) { return 4 * std::pow(10.0, esn0 / 10); }

//! The work of a block that turns each bit into one LLR.
template <typename Map>
int map_bits(gr::logger& log, int items, const void* in, void* out, const Map& llr_of)
{
    return or_stop(log, [&] {
        const auto* bits = static_cast<const uint8_t*>(in);
        const size_t count = leading_bits(bits, items);
        for (size_t i = 0; i < count; ++i)
            static_cast<float*>(out)[i] = float(llr_of(2 * bits[i] - 1));
        return int(count);
    });
}

class bernoulli_source_impl final : public bernoulli_source_b
{
public:
    bernoulli_source_impl(double p, uint64_t seed)
        : sync_block("bernoulli_source_b", no_streams(), streams<uint8_t>(1)),
          d_random(seeded(seed, 1))
    {
        set_p(p);
    }

    double p() const override { return d_p; }
    void set_p(double p) override { d_p = in_range("p", p, 0.0, 1.0); }

    int work(int items, gr_vector_const_void_star&, gr_vector_void_star& out) override
    {
        const double p = d_p;
        std::generate_n(static_cast<uint8_t*>(out[0]), items,
                        [&] { return uniform(d_random) < p; });
        return items;
    }

private:
    std::atomic<double> d_p{ 0 };
    std::mt19937_64 d_random;
};

int count_sources(const std::vector<double>& distribution)
{
    for (size_t sources = 1; sources <= max_sources; ++sources)
        if (distribution.size() == size_t{ 1 } << sources)
            return int(sources);
    refuse("the size of distribution", distribution.size(), "2^s, for 1 to 16 sources");
}

class correlated_source_impl final : public correlated_source_b
{
public:
    correlated_source_impl(const std::vector<double>& distribution, uint64_t seed)
        : sync_block(
              "correlated_source_b", no_streams(), streams<uint8_t>(count_sources(distribution))),
          d_random(seeded(seed, 2))
    {
        double sum = 0;
        for (const double probability : distribution)
            d_cumulative.push_back(sum +=
                                   in_range("an entry of distribution", probability, 0., 1.));
        if (std::abs(sum - 1) > 1e-6)
            refuse("the sum of distribution", fmt::format("{:.9g}", sum), "1");
        for (double& bound : d_cumulative)
            bound /= sum;
    }

    int work(int items, gr_vector_const_void_star&, gr_vector_void_star& out) override
    {
        for (int i = 0; i < items; ++i) {
            size_t outcome =
                std::upper_bound(d_cumulative.begin(), d_cumulative.end(), uniform(d_random)) -
                d_cumulative.begin();
            for (auto source = out.rbegin(); source != out.rend(); ++source, outcome >>= 1)
                static_cast<uint8_t*>(*source)[i] = outcome & 1;
        }
        return items;
    }

private:
    std::vector<double> d_cumulative;
    std::mt19937_64 d_random;
};

class bpsk_awgn_impl final : public bpsk_awgn_bf
{
public:
    bpsk_awgn_impl(double esn0, uint64_t seed)
        : sync_block("bpsk_awgn_bf", streams<uint8_t>(1), streams<float>(1)),
          d_esn0(checked_esn0(esn0)), d_random(seeded(seed, 3))
    {
    }

    double esn0() const override { return d_esn0; }
    void set_esn0(double esn0) override { d_esn0 = checked_esn0(esn0); }

    int work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        const double scale = llr_scale(d_esn0);
        boost::random::normal_distribution<double> noise(0, std::sqrt(2 / scale));
        return map_bits(*d_logger, items, in[0], out[0],
                        [&](int symbol) { return scale * (symbol + noise(d_random)); });
    }

private:
    std::atomic<double> d_esn0;
    std::mt19937_64 d_random;
};

class bpsk_llr_impl final : public bpsk_llr_ff
{
public:
    explicit bpsk_llr_impl(double esn0)
        : sync_block("bpsk_llr_ff", streams<float>(1), streams<float>(1)),
          d_esn0(checked_esn0(esn0))
    {
    }

    double esn0() const override { return d_esn0; }
    void set_esn0(double esn0) override { d_esn0 = checked_esn0(esn0); }

    int work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        const auto scale = float(llr_scale(d_esn0));
        const auto* symbols = static_cast<const float*>(in[0]);
        std::transform(symbols, symbols + items, static_cast<float*>(out[0]),
                       [=](float symbol) { return scale * symbol; });
        return items;
    }

private:
    std::atomic<double> d_esn0;
};

class bsc_llr_impl final : public bsc_llr_bf
{
public:
    explicit bsc_llr_impl(double q)
        : sync_block("bsc_llr_bf", streams<uint8_t>(1), streams<float>(1))
    {
        set_q(q);
    }

    double q() const override { return d_q; }
    void set_q(double q) override { d_q = in_range("q", q, 0.0, 1.0); }

    int work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        const double q = d_q, llr = std::log1p(-q) - std::log(q);
        return map_bits(*d_logger, items, in[0], out[0], [=](int sign) { return sign * llr; });
    }

private:
    std::atomic<double> d_q{ 0 };
};

} // namespace

bernoulli_source_b::sptr bernoulli_source_b::make(double p, uint64_t seed)
{
    return gnuradio::make_block_sptr<bernoulli_source_impl>(p, seed);
}

correlated_source_b::sptr correlated_source_b::make(const std::vector<double>& distribution,
                                                    uint64_t seed)
{
    return gnuradio::make_block_sptr<correlated_source_impl>(distribution, seed);
}

bpsk_awgn_bf::sptr bpsk_awgn_bf::make(double esn0, uint64_t seed)
{
    return gnuradio::make_block_sptr<bpsk_awgn_impl>(esn0, seed);
}

bpsk_llr_ff::sptr bpsk_llr_ff::make(double esn0)
{
    return gnuradio::make_block_sptr<bpsk_llr_impl>(esn0);
}

bsc_llr_bf::sptr bsc_llr_bf::make(double q) { return gnuradio::make_block_sptr<bsc_llr_impl>(q); }

} // namespace gr::jscc
