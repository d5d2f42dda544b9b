package methodhook;

import java.io.File;
import java.io.IOException;

/** What a plugin's file says. docs/formats.md describes it. */
final class PluginFile {
  final File path;
  final String id;
  final int version;
  final String entry;
  /** Empty unless it has the names of one minified host. */
  final String hostBuild;
  final String[] needs;
  /** Classes, and packages with a last dot. None stands for all. */
  final String[] shared;
  final boolean isApk;
  final boolean hasResources;
  byte[] archive;

  PluginFile(File path) throws IOException {
    Signed signed = new Signed(path, "MHPLUGIN", "a plugin");
    this.path = path;
    id = signed.readText();
    version = signed.readInt();
    entry = signed.readText();
    hostBuild = signed.readText();
    needs = readTexts(signed);
    shared = readTexts(signed);
    isApk = signed.readInt() == 1;
    hasResources = signed.readInt() == 1;
    archive = signed.readBytes();
  }

  private static String[] readTexts(Signed signed) throws IOException {
    String[] texts = new String[signed.readInt()];
    for (int index = 0; index < texts.length; index++) texts[index] = signed.readText();
    return texts;
  }
}
