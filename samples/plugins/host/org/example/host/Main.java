package org.example.host;

import java.io.File;
import java.io.IOException;
import methodhook.Plugin;
import methodhook.Plugins;
import org.example.host.api.Greeting;

/** Loads each plugin that it is given, and lets it greet. */
public final class Main {
  public static void main(String[] paths) {
    for (String path : paths) {
      try {
        Plugin plugin = Plugins.load(new File(path));
        System.out.println(plugin.id() + " " + plugin.version() + ": " + ((Greeting) plugin.entry()).greet("world"));
      } catch (IOException refused) {
        System.out.println("Refused: " + refused.getMessage());
      }
    }
  }
}
