// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/message/ladder_code.h"

#include "models/sender/jscc_model.h"

namespace gr::jscc {

ladder_code::ladder_code(context_model::sptr model,
                         const link_goals& goals,
                         ladders steps,
                         std::string parameters,
                         std::string fingerprint)
    : d_model(std::move(model)), d_goals(goals), d_ladders(std::move(steps)),
      d_parameters(std::move(parameters)), d_fingerprint(std::move(fingerprint))
{
    const auto narrow = [](size_t value) { return static_cast<uint32_t>(value); };
    for (const transport use : { transport::bits, transport::packets }) {
        std::vector<jscc_rung>& own = d_sender_rungs[static_cast<size_t>(use)];
        for (const rung& step : rungs(use)) {
            const channel_stage& stage = step.channel;
            const size_t first =
                step.repeated != 0 ? stage.length - step.repeated : stage.punctured;
            own.push_back({ narrow(step.most_digits()), narrow(stage.length),
                            narrow(step.channel_length()), narrow(first), stage.check.width,
                            stage.check.polynomial, stage.check.initial, stage.pac.taps,
                            stage.positions.data() });
        }
        d_senders[static_cast<size_t>(use)] = {
            d_model->is_plain() ? nullptr : d_model->tables().data(), own.data(),
            narrow(own.size()), narrow(goals.max_length),
            narrow(std::stoul(d_fingerprint.substr(0, 8), nullptr, 16))
        };
    }
}

ladder_code::sptr ladder_code::from(const message_code::sptr& code)
{
    auto own = std::dynamic_pointer_cast<const ladder_code>(code);
    if (!own)
        refuse("code", code ? "of an unknown class" : "null", "a message code");
    return own;
}

message_model::sptr ladder_code::model() const { return d_model->is_plain() ? nullptr : d_model; }

std::vector<size_t> ladder_code::channel_lengths() const
{
    std::vector<size_t> lengths;
    for (const rung& step : d_ladders.bits)
        lengths.push_back(step.channel_length());
    return lengths;
}

size_t ladder_code::rung_of(const std::string& name, size_t channel_length) const
{
    for (size_t r = 0; r < d_ladders.bits.size(); ++r)
        if (d_ladders.bits[r].channel_length() == channel_length)
            return r;
    std::vector<std::string> allowed;
    for (const size_t length : channel_lengths())
        allowed.push_back(std::to_string(length));
    refuse(name, channel_length, "one of the code's channel lengths: ", join(allowed));
}

coded_message
ladder_code::prepare(transport use, const bytes& message, bool key, const bytes* reference) const
{
    if (message.size() > max_length())
        throw unfit_message(concat("the length of message is ", message.size(),
                                   ", but must be at most the code's max_length, ", max_length()));
    if (reference != nullptr && key)
        refuse("reference", "given", "left out for a key, which stands alone");
    if (reference != nullptr && reference->size() > max_length())
        refuse("the length of reference", reference->size(), "at most the code's max_length, ",
               max_length());
    // An empty vector has no address, and a null one would mean that there is no reference.
    static const uint8_t empty = 0;
    const uint8_t* const earlier = reference == nullptr ? nullptr
                                   : reference->empty() ? &empty
                                                        : reference->data();
    bytes fraction(JSCC_PLAN_BYTES(message.size()));
    coded_message coded{};
    if (jscc_plan_message(&sender(use), message.data(), message.size(), key, earlier,
                          reference != nullptr ? reference->size() : 0, fraction.data(),
                          &coded.plan) != 0)
        throw unfit_message(concat("the compressed message is ", coded.plan.digits,
                                   " bits, but must be at most ",
                                   d_ladders.bits.back().most_digits(), " to fit channel_length ",
                                   d_ladders.bits.back().channel_length()));
    const jscc_rung& step = sender(use).rungs[coded.plan.rung];
    coded.word.resize(JSCC_WORDS(step.mother_length));
    jscc_encode_word(&step, &coded.plan, fraction.data(), coded.word.data());
    return coded;
}

bytes ladder_code::encode(const bytes& message, bool key, const bytes* reference) const
{
    const coded_message coded = prepare(transport::bits, message, key, reference);
    const jscc_rung& step = sender(transport::bits).rungs[coded.plan.rung];
    bytes sent(step.channel_length);
    for (uint32_t i = 0; i < step.channel_length; ++i)
        sent[i] = jscc_channel_bit(&step, &coded.plan, coded.word.data(), i);
    return sent;
}

} // namespace gr::jscc
