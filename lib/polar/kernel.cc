// SPDX-License-Identifier: GPL-3.0-or-later
#include "polar/kernel.h"

#include <memory>
#include <numeric>

namespace gr::jscc {

namespace {

using shared_density = std::shared_ptr<const density>;
using runs = std::vector<channel_run<shared_density>>;

template <density (*Step)(const density&, const density&)>
shared_density shared(const shared_density& a, const shared_density& b)
{
    return std::make_shared<const density>(Step(*a, *b));
}

//! As polarize(): a node has no more runs than its parent.
template <typename Visit>
void descend(const kernel& f, const runs& inputs, size_t length, const Visit& visit)
{
    if (length == 1)
        return visit(*inputs.front().channel);
    const size_t block = length / f.size();
    std::vector<runs> children(f.size());
    for (size_t start = 0; start < block;) {
        std::array<shared_density, kernel::max_size> outputs;
        size_t count = block - start, end = inputs.front().count;
        auto run = inputs.begin();
        for (size_t j = 0; j < f.size(); ++j) {
            while (end <= j * block + start)
                end += (++run)->count;
            outputs[j] = run->channel;
            count = std::min(count, end - j * block - start);
        }
        for (size_t i = 0; i < f.size(); ++i)
            children[i].push_back(
                { count, f.combine(i, outputs, shared<density::worse>, shared<density::better>) });
        start += count;
    }
    for (const runs& child : children)
        descend(f, child, block, visit);
}

} // namespace

std::optional<kernel::matrix> kernel::standard_form(matrix rows)
{
    for (size_t i = rows.size(); i-- > 0;) {
        if (rows[i] == 0) // the rows below have cleared its columns beyond i
            return {};
        const size_t last = ceil_log2(rows[i] + 1) - 1;
        for (unsigned& row : rows)
            if ((row >> last ^ row >> i) & 1)
                row ^= 1U << last | 1U << i;
        for (size_t above = 0; above < i; ++above)
            if (rows[above] >> i & 1)
                rows[above] ^= rows[i];
    }
    return rows;
}

kernel::kernel(matrix standard) : d_rows(std::move(standard))
{
    for (size_t i = 0; i < size(); ++i) {
        d_inverse.push_back(1U << i);
        for (size_t j = 0; j < i; ++j)
            d_inverse[i] ^= at(i, j) ? d_inverse[j] : 0;
        d_recipes.push_back(find_recipe(i));
    }
}

kernel::recipe kernel::find_recipe(size_t row) const
{
    // The outputs that are possible, each with the wanted input in the bit above them.
    std::vector<unsigned> words = { 0, d_rows[row] | 1U << size() };
    for (size_t later = row + 1; later < size(); ++later)
        for (size_t i = words.size(); i-- > 0;)
            words.push_back(words[i] ^ d_rows[later]);
    const auto possible = [&](unsigned word) {
        return std::find(words.begin(), words.end(), word) != words.end();
    };
    const auto even_in_all = [&](unsigned mask) {
        return std::none_of(words.begin(), words.end(),
                            [&](unsigned word) { return __builtin_parity(word & mask); });
    };

    recipe found;
    std::vector<size_t> left(size());
    std::iota(left.begin(), left.end(), 0);
    const auto absorb = [&](size_t from) {
        const unsigned bit = 1U << from;
        if (possible(bit) || even_in_all(bit)) // it says nothing about the others
            return true;
        for (const size_t into : left) {
            const unsigned pair = bit | 1U << into;
            if (into == from || !(even_in_all(pair) || possible(pair)))
                continue;
            found.merges.push_back({ even_in_all(pair), into, from });
            if (!found.merges.back().twice)
                for (unsigned& word : words)
                    word ^= (word >> from & 1) << into;
            return true;
        }
        return false;
    };
    while (left.size() > 1) {
        const auto gone = std::find_if(left.begin(), left.end(), absorb);
        for (unsigned& word : words)
            word &= ~(1U << *gone);
        left.erase(gone);
    }
    found.result = left.front();
    return found;
}

void kernel::apply(const matrix& rows, uint8_t* bits, size_t length)
{
    const size_t size = rows.size();
    if (size == 2)
        return polar_transform(bits, length);
    for (size_t block = 1; block < length; block *= size)
        for (size_t j = 0; j < size; ++j)
            for (size_t i = j + 1; i < size; ++i) {
                if ((rows[i] >> j & 1) == 0)
                    continue;
                const size_t distance = (i - j) * block;
                for (size_t start = j * block; start < length; start += size * block)
                    for (size_t k = start; k < start + block; ++k)
                        bits[k] ^= bits[k + distance];
            }
}

std::vector<bit_channel> kernel::evolve(const std::vector<channel_run<density>>& inputs,
                                        const std::function<void(size_t)>& progress) const
{
    runs top;
    size_t length = 0;
    for (const auto& [count, channel] : inputs) {
        top.push_back({ count, std::make_shared<const density>(channel) });
        length += count;
    }
    std::vector<bit_channel> channels;
    descend(*this, top, length, [&](const density& channel) {
        channels.push_back(channel.quality());
        if (progress)
            progress(channels.size());
    });
    return channels;
}

} // namespace gr::jscc
