// SPDX-License-Identifier: GPL-3.0-or-later
// Any model is refused with std::invalid_argument, or is lossless. See tools/fuzz.sh.
#include "model_checks.h"
#include "models/model.h"

using namespace gr::jscc;

//! An input is a model's file, or else its bare tables, which base64 would hide from the fuzzer.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    message_model::sptr model;
    try {
        if (size == 0 || data[0] > 1)
            model = parse_model(std::string(data, data + size));
        else
            model = std::make_shared<context_model>(bytes(data, data + size),
                                                    model_statistics{ { 1 }, { 1 }, 1 });
    } catch (const std::invalid_argument&) {
        return 0;
    }
    require(parse_model(model->to_json())->to_json() == model->to_json(),
            "a saved model loads again");

    // Random data decompresses to what the tables find likely, and so leads to their records.
    const bytes tail(data + size - std::min<size_t>(size, 12), data + size);
    const std::string text = "17,1700010200,12.5,64,1013.2,3650,False";
    const bytes reading(text.begin(), text.end());
    for (const bytes* reference : { static_cast<const bytes*>(nullptr), &reading, &tail }) {
        check_decompression(*model, tail, reference);
        check_round_trip(*model, tail, reference);
        check_round_trip(*model, reading, reference);
    }
    return 0;
}
