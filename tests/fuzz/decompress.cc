// SPDX-License-Identifier: GPL-3.0-or-later
// Any bytes compress, and decompress to a message or std::invalid_argument. See tools/fuzz.sh.
#include "model_checks.h"

#include <fuzzer/FuzzedDataProvider.h>

using namespace gr::jscc;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    static const message_model::sptr models[] = { load_model(STORED "/model-binary.json"),
                                                  load_model(STORED "/model-fields.json"),
                                                  load_model(STORED "/model-prose.json") };
    FuzzedDataProvider input(data, size);
    const message_model::sptr model = input.PickValueInArray(models);
    const bool refers = input.ConsumeBool();
    const auto earlier = input.ConsumeBytes<uint8_t>(
        refers ? input.ConsumeIntegralInRange<size_t>(0, max_message_length) % (size + 1) : 0);
    const auto rest = input.ConsumeRemainingBytes<uint8_t>();
    check_decompression(*model, rest, refers ? &earlier : nullptr);
    if (rest.size() <= max_message_length)
        check_round_trip(*model, rest, refers ? &earlier : nullptr);
    return 0;
}
