import java.io.File;
import java.util.Set;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.model.*;

/** Prints what HermiT says that each file implies, one statement a line, after the number of the file. */
public class Hermit {
    public static void main(String[] files) throws Exception {
        for (int number = 0; number < files.length; number++) {
            try {
                System.out.print(implied(new File(files[number]), number + " "));
            } catch (RuntimeException | StackOverflowError | OutOfMemoryError refusal) {
                System.out.println(number + " refused");
            }
        }
    }

    static boolean isAsked(OWLClass name) {
        return name.toString().startsWith("<urn:x:A");
    }

    static String implied(File file, String mark) throws Exception {
        OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
        OWLDataFactory make = manager.getOWLDataFactory();
        OWLOntology ontology = manager.loadOntologyFromOntologyDocument(file);
        org.semanticweb.HermiT.Configuration settings = new org.semanticweb.HermiT.Configuration();
        settings.individualTaskTimeout = 3000;
        Reasoner reasoner = new Reasoner(settings, ontology);
        if (!reasoner.isConsistent()) return mark + "inconsistent\n";
        StringBuilder lines = new StringBuilder(mark + "consistent\n");
        Set<OWLNamedIndividual> names = ontology.getIndividualsInSignature();
        for (OWLClass one : ontology.getClassesInSignature()) {
            if (one.toString().startsWith("<urn:x:Unless")) {
                if (!reasoner.isSatisfiable(one)) lines.append(mark + one + " is empty\n");
                continue;
            }
            for (OWLNamedIndividual name : names)
                if (!reasoner.isSatisfiable(make.getOWLObjectIntersectionOf(
                        make.getOWLObjectOneOf(name), make.getOWLObjectComplementOf(one))))
                    lines.append(mark + name + " a " + one + "\n");
            for (OWLClass other : ontology.getClassesInSignature())
                if (isAsked(one) && isAsked(other)
                        && !reasoner.isSatisfiable(make.getOWLObjectIntersectionOf(one, make.getOWLObjectComplementOf(other))))
                    lines.append(mark + one + " sub " + other + "\n");
        }
        return lines.toString();
    }
}
