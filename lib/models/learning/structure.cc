// SPDX-License-Identifier: GPL-3.0-or-later
#include "models/learning/structure.h"

#include "models/learning/links.h"
#include "models/sender/jscc_model.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <unordered_map>

namespace gr::jscc::learning {

namespace {

enum kind : uint8_t {
    fixed = 1,     //!< a value keeps its position: binary, or text in columns
    separated = 2, //!< text with fields: JSON, CSV
    prose = 4,
    any = 7
};

struct context {
    int kinds;
    std::array<uint8_t, JSCC_CONTEXT_BYTES> features; //!< the last is the base
    int vital_for = 0;
};

// The general ones come first, since pruning asks what each adds to those before it.
constexpr context known_contexts[] = {
    { any, { JSCC_PLACE }, any }, // JSCC_END_CONTEXT
    { fixed | separated, { JSCC_PLACE }, any },
    { any, {} },
    { any, { JSCC_LAST_1 }, separated | prose },
    { fixed | separated, { JSCC_PLACE, JSCC_LAST_1 } },
    { fixed, { JSCC_PLACE, JSCC_LINK_0 } },
    { fixed, { JSCC_PLACE, 0, 0, JSCC_LINK_2 } },
    { fixed, { JSCC_PLACE, JSCC_LINK_3_HIGH } },
    { fixed, { JSCC_PLACE, JSCC_LINK_1 } },
    { separated, { JSCC_FIELD, JSCC_FIELD_TEXT } },
    { separated, { JSCC_FIELD, JSCC_FIELD_TEXT, JSCC_LINK_3_HIGH } },
    { separated, { JSCC_FIELD, JSCC_FIELD_TEXT, JSCC_LINK_0 } },
    { separated, { JSCC_FIELD, JSCC_FIELD_TEXT, JSCC_LINK_1 } },
    { any, { JSCC_LAST_2 }, separated },
    { separated | prose, { JSCC_SHAPE } },
    { separated | prose, { JSCC_LAST_3 } },
    { prose, { JSCC_WORD, JSCC_LAST_1 } },
    { any, { JSCC_MATCH_LENGTH, 0, 0, JSCC_MATCH } },
    { fixed, { JSCC_PLACE, JSCC_LINK_0, JSCC_LINK_1 } },
    { fixed, { JSCC_PLACE, JSCC_LINK_3_HIGH, JSCC_LAST_1 } },
    { fixed, { JSCC_PLACE, JSCC_LINK_0, JSCC_LAST_1 } },
    { fixed, { JSCC_PLACE, JSCC_LINK_0, 0, JSCC_LINK_2 } },
    { any, { JSCC_LAST_4 } },
    { separated, { JSCC_FIELD_TEXT, JSCC_LAST_FIELD } },
    { separated | prose, { JSCC_WORD, JSCC_LAST_WORD, JSCC_LAST_1 } },
    { separated | prose, { JSCC_LAST_4, JSCC_FIFTH_AND_SIXTH } },
    { fixed, { JSCC_FIELD_TEXT } },

    { any, { JSCC_AGREEMENT, 0, 0, JSCC_REFERENCE }, fixed | separated },
    { fixed | separated, { JSCC_PLACE, 0, 0, JSCC_REFERENCE } },
    { fixed | separated, { JSCC_PLACE, JSCC_LINK_4_CHANGE, 0, JSCC_REFERENCE } },
    { fixed, { JSCC_PLACE, JSCC_LINK_5_CHANGE, 0, JSCC_REFERENCE } },
    { fixed, { JSCC_PLACE, JSCC_CHANGE, JSCC_REFERENCE_HIGH, JSCC_REFERENCE } },
    { fixed, { JSCC_PLACE, JSCC_LINK_4_CHANGE, JSCC_NEXT_HIGH, JSCC_REFERENCE } },
    { separated, { JSCC_PLACE, JSCC_FIELD_CHANGE, 0, JSCC_REFERENCE } },
    { separated, { JSCC_FIELD, JSCC_FIELD_TEXT, JSCC_REFERENCE } },
    { separated, { JSCC_PLACE, JSCC_LINK_4_CHANGE, JSCC_REFERENCE } },
    { separated, { JSCC_PLACE, JSCC_LINK_4_CHANGE, JSCC_NEXT, JSCC_REFERENCE } },
    { separated, { JSCC_PLACE, JSCC_FIELD_CHANGE, JSCC_NEXT, JSCC_REFERENCE } },
    { any, { JSCC_REFERENCE, JSCC_CHANGE } },
    { fixed | separated, { JSCC_PLACE, JSCC_REFERENCE, JSCC_FIELD_CHANGE } },
    { fixed, { JSCC_PLACE, JSCC_REFERENCE } },
};

constexpr int no_separator = -1;
constexpr size_t probed_bytes = 30000;

bool is_text(const std::vector<body>& sample)
{
    size_t total = 0, control = 0, printable = 0;
    for (const body& message : sample)
        for (size_t i = 0; i < message.size; ++i, ++total) {
            const uint8_t byte = message.data[i];
            control += byte < 32 && byte != '\t' && byte != '\n' && byte != '\r';
            printable += byte >= 32 && byte < 127;
        }
    // One random byte in nine is a control character, but no byte of UTF-8 is.
    return 50 * control < total && printable != 0;
}

struct estimate {
    double bits = 0;
    double in_dearest_field = 0;
};

//! The cost of some messages, if each byte were predicted from its context in those before.
template <typename Context>
estimate adaptive_cost(const std::vector<body>& sample, int separator, const Context& context)
{
    std::unordered_map<uint64_t, float> counts;
    std::vector<double> fields(JSCC_MAX_MESSAGE + 1);
    std::array<float, 256> overall{};
    float total = 0;
    for (const size_t index : spread(sample, { 0, sample.size() }, probed_bytes)) {
        uint64_t place = 0, last = 0;
        for (size_t i = 0; i < sample[index].size; ++i) {
            const uint8_t byte = sample[index].data[i];
            const uint64_t key = context(place, last) << 9;
            const float prior = (overall[byte]++ + 1) / (total++ + 256);
            const float count = counts[key | byte]++;
            fields[place >> 12] -= rough_log2((count + prior) / (counts[key | 256]++ + 1));
            place = byte == separator ? (place | 0xFFF) + 1 : place + 1;
            last = byte;
        }
    }
    return { std::accumulate(fields.begin(), fields.end(), 0.0),
             *std::max_element(fields.begin(), fields.end()) };
}

std::pair<kind, int> classify(const std::vector<body>& sample)
{
    if (!is_text(sample))
        return { fixed, no_separator };
    const auto by_place = [](uint64_t place, uint64_t) { return place; };
    const auto by_last = [](uint64_t, uint64_t last) { return last; };
    const double in_columns = adaptive_cost(sample, no_separator, by_place).bits;
    double least = in_columns, best_bits = in_columns;
    int best = no_separator;
    for (const char separator : { ',', ';', '\t', '|', '&', ' ', '/', ':' }) {
        // Numbers change their width sooner or later, so fields win a tie with columns. But they
        // hide what is inside a field, so one that holds most of the message must win clearly.
        const auto [bits, dearest] = adaptive_cost(sample, separator, by_place);
        if (const double score = bits * (2 * dearest > bits ? 1.15 : 0.9); score < 0.98 * least) {
            least = score;
            best_bits = bits;
            best = static_cast<uint8_t>(separator);
        }
    }
    if (best_bits > 1.05 * adaptive_cost(sample, no_separator, by_last).bits)
        return { prose, no_separator };
    return { best == no_separator ? fixed : separated, best };
}

size_t slots_needed(const std::vector<body>& sample, int separator)
{
    size_t most = 1;
    for (const body& m : sample)
        most = std::max<size_t>(most, separator == no_separator
                                          ? m.size + 1
                                          : 1 + std::count(m.data, m.data + m.size, separator));
    return most;
}

//! Links fields as if each were the one byte of its value.
void link_fields(const std::vector<body>& sample, int separator, size_t slots, uint8_t* links)
{
    std::vector<bytes> values(sample.size());
    std::vector<body> shortened;
    for (size_t i = 0; i < sample.size(); ++i) {
        const auto [data, size] = sample[i];
        for (size_t from = 0, to = 0; from <= size; from = to + 1) {
            to = std::find(data + from, data + size, separator) - data;
            values[i].push_back(jscc_field_value(data, from, to));
        }
        shortened.push_back({ values[i].data(), static_cast<uint32_t>(values[i].size()) });
    }
    choose_links(shortened, slots, JSCC_FIELDS_KEPT, links);
}

} // namespace

structure choose_structure(bytes header, const std::vector<body>& sample, size_t max_size)
{
    const auto [sample_kind, separator] = classify(sample);
    bytes tables = std::move(header);
    tables[JSCC_AT_HAS_SEPARATOR] = separator != no_separator;
    tables[JSCC_AT_SEPARATOR] = std::max(separator, 0);
    uint32_t vital = 0;
    for (const auto& [kinds, features, vital_for] : known_contexts)
        if ((kinds & sample_kind) != 0) {
            vital |= uint32_t{ (vital_for & sample_kind) != 0 } << tables[JSCC_AT_CONTEXTS];
            tables.insert(tables.end(), features.begin(), features.end());
            ++tables[JSCC_AT_CONTEXTS];
            if (*std::max_element(features.begin(), features.end()) < JSCC_REFERENCE)
                ++tables[JSCC_AT_CONTEXTS_ALONE];
        }

    // The slots' weights may take a quarter of the room. In prose, only the start is special.
    const size_t slot_bytes =
        tables[JSCC_AT_CONTEXTS_ALONE] + tables[JSCC_AT_CONTEXTS] + JSCC_LINKS + 8;
    const size_t slots = std::min({ slots_needed(sample, separator), max_size / 4 / slot_bytes,
                                    size_t{ sample_kind == prose ? 4u : 255u } });
    tables[JSCC_AT_SLOTS] = slots;
    jscc_parts parts;
    jscc_find_parts(tables.data(), &parts);
    tables.resize(parts.directory);
    std::fill(&tables[parts.masks[0]], &tables[parts.weights[0]], 255);
    if (sample_kind == fixed)
        choose_links(sample, slots, slots, &tables[parts.links]);
    if (sample_kind == separated)
        link_fields(sample, separator, slots, &tables[parts.links]);
    // Prose does not drift. Most of its contexts are divided at most bits, which takes longest.
    if (sample_kind == prose)
        return { std::move(tables), vital, 0, 9 };
    constexpr uint32_t every_second = 0xAAAAAAAA;
    return { std::move(tables), vital, every_second, 12 };
}

} // namespace gr::jscc::learning
