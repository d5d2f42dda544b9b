package org.example.loud;

import org.example.polite.Polite;

/** Needs the plugin "polite". */
public class Loud extends Polite {
  @Override
  public String greet(String name) {
    return super.greet(name) + "!!!";
  }
}
