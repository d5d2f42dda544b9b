// reader QUALIFIERS ID APK...: what Android's own AssetManager gives for a resource on such a device.
#include <cstring>
#include <limits>
#include <memory>
#include <atomic>
#include <androidfw/AssetManager2.h>
#include <androidfw/ConfigDescription.h>
#include <androidfw/Util.h>

using namespace android;

static void print(AssetManager2& assets, ApkAssetsCookie cookie, Res_value value) {
  ResTable_config chosen;
  uint32_t flags = 0, last = 0;
  cookie = assets.ResolveReference(cookie, &value, &chosen, &flags, &last);
  if (cookie == kInvalidCookie) exit(1);
  size_t length;
  const char16_t* text = value.dataType == Res_value::TYPE_STRING ? assets.GetStringPoolForCookie(cookie)->stringAt(value.data, &length) : nullptr;
  if (text) puts(util::Utf16ToUtf8(StringPiece16(text, length)).c_str());
  else printf("%x:%08x\n", value.dataType, value.data);
}

int main(int argc, char** argv) {
  std::vector<const ApkAssets*> apks;
  for (int index = 3; index < argc; index++) apks.push_back(ApkAssets::Load(argv[index]).release());
  AssetManager2 assets;
  ConfigDescription device;
  if (!ConfigDescription::Parse(argv[1], &device)) return 2;
  device.sdkVersion = 30;
  assets.SetApkAssets(apks);
  assets.SetConfiguration(device);
  uint32_t id = strtoul(argv[2], nullptr, 16), flags;
  Res_value value;
  ResTable_config chosen;
  ApkAssetsCookie cookie = assets.GetResource(id, true, 0, &value, &chosen, &flags);
  if (cookie == kInvalidCookie) return 1;
  const ResolvedBag* bag = value.dataType == Res_value::TYPE_REFERENCE && value.data == id ? assets.GetBag(id) : nullptr;
  if (!bag) print(assets, cookie, value);
  else for (uint32_t index = 0; index < bag->entry_count; index++) print(assets, bag->entries[index].cookie, bag->entries[index].value);
}
