// SPDX-License-Identifier: GPL-3.0-or-later
#include "models/learning/links.h"

#include "models/sender/jscc_model.h"

#include <algorithm>
#include <array>

namespace gr::jscc::learning {

namespace {

constexpr size_t probed_bytes = 150000;
// A link goes to one of the nearest bytes that vary, or to one of the first, which are a header.
constexpr size_t nearest = 32, first = 12;
constexpr size_t batches = 6;

using probabilities = std::vector<float>;

//! Judges a context by how well it predicts each batch of messages from the other batches.
class judge
{
public:
    //! The bits for \p symbols, if what \p contexts predict is blended into \p known.
    float cost(const bytes& contexts, const bytes& symbols, const probabilities& known)
    {
        const size_t size = symbols.size();
        const auto count = [&](size_t from, size_t to, int step) {
            for (size_t i = from; i < to; ++i) {
                int& pair = d_pairs[contexts[i] << 8 | symbols[i]];
                d_kinds[contexts[i]] += (pair + step != 0) - (pair != 0);
                pair += step;
                d_totals[contexts[i]] += step;
            }
        };
        blended.resize(size);
        count(0, size, 1);
        float bits = 0;
        for (size_t batch = 0; batch < batches; ++batch) {
            const size_t from = size * batch / batches, to = size * (batch + 1) / batches;
            count(from, to, -1);
            for (size_t i = from; i < to; ++i) {
                const float prior_count =
                    1 + 1.5f * d_kinds[contexts[i]] + 0.2f * d_totals[contexts[i]];
                blended[i] = (d_pairs[contexts[i] << 8 | symbols[i]] + prior_count * known[i]) /
                             (d_totals[contexts[i]] + prior_count);
                bits -= rough_log2(blended[i]);
            }
            count(from, to, 1);
        }
        count(0, size, -1);
        return bits;
    }

    probabilities blended; //!< of the last call

private:
    std::vector<int> d_pairs = std::vector<int>(1 << 16);
    std::array<int, 256> d_totals{}, d_kinds{};
};

bool varies(const bytes& column)
{
    return std::adjacent_find(column.begin(), column.end(), std::not_equal_to<>()) != column.end();
}

//! The links of one position, from the messages that reach it.
class link_finder
{
public:
    link_finder(const std::vector<body>& sample,
                const std::vector<size_t>& rows,
                size_t position,
                size_t reach)
        : d_position(position)
    {
        std::vector<body> references;
        references.reserve(rows.size());
        for (const size_t row : rows)
            references.push_back(reference_for(sample, row));
        for (size_t at = 0; at <= position; ++at) {
            bytes &values = d_values.emplace_back(rows.size()),
                  &changes = d_changes.emplace_back(rows.size());
            for (size_t i = 0; i < rows.size(); ++i) {
                values[i] = sample[rows[i]].data[at];
                changes[i] = values[i] - (at < references[i].size ? references[i].data[at] : 0);
            }
            if (at < position && position - at <= reach && varies(values))
                d_candidates.push_back(at);
        }
        if (d_candidates.size() > first + nearest)
            d_candidates.erase(d_candidates.begin() + first, d_candidates.end() - nearest);
    }

    void find(uint8_t* links)
    {
        const bytes &values = d_values.back(), &changes = d_changes.back();
        if (!varies(values))
            return;
        const bytes nothing(values.size());
        bytes scratch(values.size());
        const auto by_value = [&](size_t at) {
            return d_judge.cost(d_values[at], values, d_known);
        };
        const auto by_difference = [&](size_t at) {
            std::transform(values.begin(), values.end(), d_values[at].begin(), scratch.begin(),
                           std::minus<>());
            return d_judge.cost(nothing, scratch, d_known);
        };
        const auto by_high_bits = [&](size_t at) {
            std::transform(d_values[at].begin(), d_values[at].end(), scratch.begin(),
                           [](uint8_t value) { return value >> 3; });
            return d_judge.cost(scratch, values, d_known);
        };
        const auto by_change = [&](size_t at) {
            return d_judge.cost(d_changes[at], changes, d_known);
        };

        start(nothing, values);
        links[0] = best(by_value);
        links[2] = best(by_difference);
        links[3] = best(by_high_bits);
        links[1] = best(by_value, links[0]);
        start(nothing, changes);
        links[4] = best(by_change);
        links[5] = best(by_change, links[4]);
    }

private:
    void start(const bytes& nothing, const bytes& symbols)
    {
        d_known.assign(symbols.size(), 1.0f / 256);
        for (int pass = 0; pass < 2; ++pass) {
            d_judge.cost(nothing, symbols, d_known);
            d_known = d_judge.blended;
        }
    }

    //! The distance that adds most to what is known, which then includes it.
    template <typename Cost>
    size_t best(const Cost& cost, size_t taken = 0)
    {
        size_t chosen = d_position;
        float least = 0;
        for (const size_t at : d_candidates) {
            if (d_position - at == taken)
                continue;
            if (const float bits = cost(at); chosen == d_position || bits <= least) {
                least = bits;
                chosen = at;
            }
        }
        if (chosen != d_position) {
            cost(chosen);
            for (size_t i = 0; i < d_known.size(); ++i)
                d_known[i] += 0.7f * (d_judge.blended[i] - d_known[i]);
        }
        return d_position - chosen;
    }

    size_t d_position;
    std::vector<bytes> d_values, d_changes;
    std::vector<size_t> d_candidates;
    probabilities d_known;
    judge d_judge;
};

} // namespace

void choose_links(const std::vector<body>& sample, size_t slots, size_t reach, uint8_t* links)
{
    std::vector<size_t> rows = spread(sample, { 0, sample.size() }, probed_bytes);
    for (size_t position = 1; position < slots; ++position) {
        rows.erase(std::remove_if(rows.begin(), rows.end(),
                                  [&](size_t row) { return sample[row].size <= position; }),
                   rows.end());
        link_finder(sample, rows, position, reach).find(links + JSCC_LINKS * position);
    }
}

} // namespace gr::jscc::learning
