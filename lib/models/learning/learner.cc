// SPDX-License-Identifier: GPL-3.0-or-later
// The order of learning.
//
// The future is not like the past: counters and clocks take values that the sample never had. So
// the weights are fitted to how well one long stretch of the sample predicts another: first with
// every context, to choose those that each slot needs, and then with those alone. The last
// quarter is held back until its costs have been noted, and is then learned from too.
#include "common/check.h"
#include "models/learning/counting.h"
#include "models/learning/mixer.h"
#include "models/learning/structure.h"
#include "models/learning/trailer.h"
#include "models/model.h"
#include "models/tables.h"

#include <algorithm>

namespace gr::jscc {

namespace {

using namespace learning;

constexpr size_t least_model_size = 8192;
//! Learning takes about 150 bytes for each of these, and older messages would add little.
constexpr size_t most_sample_bytes = size_t{ 16 } << 20;
//! The weights are few, and need only this many bytes of each stretch.
constexpr size_t selecting_bytes = 30000, fitted_bytes = 60000, measured_bytes = 150000;

std::vector<body> latest(const std::vector<bytes>& messages)
{
    static const uint8_t nothing = 0;
    if (messages.empty())
        refuse("the number of messages", 0, "at least 1");
    for (size_t i = 0; i < messages.size(); ++i)
        if (messages[i].size() > max_message_length)
            refuse(concat("the length of messages[", i, "]"), messages[i].size(), "at most ",
                   max_message_length, " bytes");
    std::vector<body> sample;
    size_t total = 0;
    for (auto m = messages.rbegin(); m != messages.rend() && total < most_sample_bytes; ++m) {
        sample.push_back({ m->empty() ? &nothing : m->data(), static_cast<uint32_t>(m->size()) });
        total += m->size() + 1;
    }
    std::reverse(sample.begin(), sample.end());
    return sample;
}

model_statistics measure(const bytes& tables, const std::vector<body>& messages, stretch part)
{
    const context_model model(tables, {});
    const auto whole = [&](size_t i) {
        return bytes(messages[i].data, messages[i].data + messages[i].size);
    };
    const auto note = [](std::vector<double>& histogram, size_t bits) {
        histogram.resize(std::max(histogram.size(), bits + 1));
        ++histogram[bits];
    };
    model_statistics statistics;
    for (const size_t i : spread(messages, part, measured_bytes)) {
        const bytes message = whole(i), key = whole(i - i % key_interval);
        const size_t alone = model.encode(message).bits.size();
        const size_t keyed =
            i % key_interval == 0 ? alone : model.encode(message, &key).bits.size();
        note(statistics.alone, alone);
        note(statistics.keyed, keyed);
    }
    for (const body& message : messages)
        statistics.mean_length += message.size;
    statistics.mean_length /= messages.size();
    return statistics;
}

} // namespace

message_model::sptr learn_model(const std::vector<bytes>& messages,
                                size_t max_size,
                                const std::function<void(double)>& progress)
{
    if (max_size < least_model_size || max_size > max_model_size)
        refuse("max_size", max_size, "from ", least_model_size, " to ", max_model_size, " bytes");
    const std::vector<body> whole = latest(messages);
    double done = 0;
    const auto advance = [&](double share) {
        if (progress)
            progress(done = std::min(done + share, 1.0));
    };
    advance(0);

    const bytes header = find_trailer(whole);
    std::vector<body> sample = whole;
    for (body& message : sample)
        message.size = jscc_body_length(header.data(), message.data, message.size);
    const size_t all = sample.size(), past = all * 3 / 4;
    structure chosen = choose_structure(header, sample, max_size);
    const bytes& structure = chosen.tables;
    advance(0.05);

    const stretch early{ 0, past / 2 }, middle{ past / 2, past }, late{ past, all };
    const counter counts(structure, sample);
    const auto count = [&](stretch part) {
        const double share = 0.15 * (part.last - part.first) / all / structure[JSCC_AT_CONTEXTS];
        return counts.tables(chosen, part, max_size, [&] { advance(share); });
    };
    mixer mixers[] = { { structure, false }, { structure, true } };
    const auto cross_fit = [&](mixer& weights, const bytes& of_early, const bytes& of_middle,
                               size_t most) {
        weights.add_examples(of_early, sample, spread(sample, middle, most));
        weights.add_examples(of_middle, sample, spread(sample, early, most));
        weights.fit();
        advance(0.075);
    };

    bytes of_early = count(early), of_middle = count(middle);
    for (mixer& weights : mixers) {
        cross_fit(weights, of_early, of_middle, selecting_bytes);
        weights.select_contexts(chosen);
    }

    of_early = count(early);
    of_middle = count(middle);
    bytes of_past = count({ 0, past }), of_all = count({ 0, all });
    for (mixer& weights : mixers) {
        cross_fit(weights, of_early, of_middle, fitted_bytes);
        weights.store(of_past);
        weights.add_examples(of_past, sample, spread(sample, late, fitted_bytes));
        weights.fit();
        weights.store(of_all);
        weights.forget_examples();
    }
    model_statistics statistics = measure(of_past, whole, late);
    advance(1);
    return std::make_shared<context_model>(std::move(of_all), std::move(statistics));
}

} // namespace gr::jscc
