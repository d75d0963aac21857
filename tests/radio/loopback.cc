// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver whose air is a file of cf32 samples, with the bad habits of a real radio:
// partial transfers, timeouts, an overflow, and a buffer that is lost when the stream closes.
//
// Arguments: path, and optionally overflow, the sample at which reading skips some.
// What was set, and each event, is written to the path with ".log" appended.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.h>
#include <SoapySDR/Registry.hpp>

#include <chrono>
#include <cmath>
#include <fstream>
#include <thread>

namespace {

constexpr size_t sample_bytes = 8;
constexpr size_t buffered_bytes = 30000 * sample_bytes;
constexpr size_t overflow_samples = 7001;

class loopback : public SoapySDR::Device
{
public:
    explicit loopback(const SoapySDR::Kwargs& args)
        : d_path(args.at("path")),
          d_overflow(args.count("overflow") ? std::stoul(args.at("overflow")) : SIZE_MAX)
    {
    }

    size_t getNumChannels(int) const override { return 1; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return { { 1e4, 1e7 } }; }
    void setSampleRate(int, size_t, double rate) override
    {
        note("rate", d_rate = 1e3 * std::round(rate / 1e3));
    }
    double getSampleRate(int, size_t) const override { return d_rate; }
    SoapySDR::RangeList getFrequencyRange(int, size_t) const override { return { { 1e6, 6e9 } }; }
    void setFrequency(int, size_t, double frequency, const SoapySDR::Kwargs&) override
    {
        note("frequency", frequency);
    }
    SoapySDR::Range getGainRange(int, size_t) const override { return { 0, 40 }; }
    void setGain(int, size_t, double gain) override { note("gain", gain); }
    bool hasGainMode(int, size_t) const override { return true; }
    void setGainMode(int, size_t, bool automatic) override { note("agc", automatic); }
    std::vector<std::string> listAntennas(int, size_t) const override { return { "TX", "RX" }; }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string&,
                                  const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        // SoapySDR hands out the same device again for the same arguments.
        d_buffer.clear();
        d_position = d_calls = 0;
        d_in_burst = false;
        d_file.open(d_path,
                    std::ios::binary | (direction == SOAPY_SDR_TX ? std::ios::out : std::ios::in));
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }
    void closeStream(SoapySDR::Stream*) override { d_file.close(); }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return 4096; }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t count,
                    int& flags,
                    long long,
                    long) override
    {
        // gr-soapy takes a timeout at a tagged burst's first sample for a broken burst.
        if (d_in_burst && times_out())
            return SOAPY_SDR_TIMEOUT;
        const size_t taken = part_of(count);
        d_buffer.append(static_cast<const char*>(buffers[0]), taken * sample_bytes);
        d_position += taken;
        d_in_burst = !(flags & SOAPY_SDR_END_BURST) || taken < count;
        if (!d_in_burst)
            note("end_burst", d_position);
        const size_t kept = d_in_burst ? std::min(d_buffer.size(), buffered_bytes) : 0;
        d_file.write(d_buffer.data(), d_buffer.size() - kept);
        d_buffer.erase(0, d_buffer.size() - kept);
        return taken;
    }

    int readStream(
        SoapySDR::Stream*, void* const* buffers, size_t count, int&, long long&, long) override
    {
        if (times_out())
            return SOAPY_SDR_TIMEOUT;
        if (d_position >= d_overflow) {
            note("overflow", d_position);
            d_overflow = SIZE_MAX;
            d_file.ignore(overflow_samples * sample_bytes);
            return SOAPY_SDR_OVERFLOW;
        }
        d_file.read(static_cast<char*>(buffers[0]), part_of(count) * sample_bytes);
        const size_t given = d_file.gcount() / sample_bytes;
        d_position += given;
        if (given == 0)
            std::this_thread::sleep_for(std::chrono::milliseconds(20));
        return given ? int(given) : SOAPY_SDR_TIMEOUT;
    }

private:
    void note(const char* name, double value)
    {
        std::ofstream(d_path + ".log", std::ios::app) << name << ' ' << std::fixed << value << '\n';
    }

    size_t part_of(size_t count) const { return std::min(count, 1 + d_calls * 769 % 4000); }

    bool times_out()
    {
        if (++d_calls % 97 != 0)
            return false;
        note("timeout", d_position);
        return true;
    }

    std::string d_path;
    std::fstream d_file;
    std::string d_buffer;
    size_t d_overflow;
    size_t d_position = 0;
    size_t d_calls = 0;
    double d_rate = 0;
    bool d_in_burst = false;
};

const SoapySDR::Registry registration(
    "jscc_loopback",
    [](const SoapySDR::Kwargs& args) { return SoapySDR::KwargsList(args.count("path"), args); },
    [](const SoapySDR::Kwargs& args) -> SoapySDR::Device* {
        if (args.count("path") == 0)
            throw std::runtime_error("no path");
        return new loopback(args);
    },
    SOAPY_SDR_ABI_VERSION);

} // namespace
