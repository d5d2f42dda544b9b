package org.example.polite;

import org.example.host.api.Greeting;

public class Polite implements Greeting {
  @Override
  public String greet(String name) {
    return "Good day, " + name;
  }
}
